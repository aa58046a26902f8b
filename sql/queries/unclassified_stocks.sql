-- Stocks without a status from the headline method, and why.
SELECT esu, stock, run_timing, status, method, reason
FROM unit_status WHERE run_id = $run AND survey_of IS NULL AND reason IS NOT NULL ORDER BY status, esu, stock, run_timing;
