-- Stocks that look stable as counted, but would shrink without hatchery input.
SELECT esu, stock, run_timing, status, lambda_median, lambda_hatchery_20, lambda_hatchery_80
FROM unit_status WHERE run_id = $run AND survey_of IS NULL AND lambda_median >= 1 AND lambda_hatchery_80 < 1 ORDER BY lambda_hatchery_80;
