-- Stocks whose last count is well behind the others'.
SELECT esu, stock, run_timing, last_year, last_count, status
FROM unit_status WHERE run_id = $run AND survey_of IS NULL AND is_stale ORDER BY last_year, esu, stock, run_timing;
