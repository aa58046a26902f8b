-- The median moving-window lambda in each ESU, by end year.
SELECT esu, end_year, count(*) AS stocks, median(lambda_median) AS median_lambda
FROM estimates
WHERE run_id = $run AND level = 'stock' AND window_name = 'moving' AND method = 'dennis_holmes'
    AND hatchery_effectiveness IS NULL AND status = 'ok'
GROUP BY esu, end_year ORDER BY esu, end_year;
