-- The 25 stocks whose lambda depends most on the method, in the headline window.
SELECT e.esu, s.stock, e.run_timing, min(e.lambda_median) AS lowest, arg_min(e.method, e.lambda_median) AS lowest_by,
    max(e.lambda_median) AS highest, arg_max(e.method, e.lambda_median) AS highest_by
FROM estimates AS e JOIN unit_status AS s USING (run_id, window_name)
WHERE run_id = $run AND s.stock_id = coalesce(e.stock_id, e.population_id) AND s.survey_of IS NULL
    AND e.hatchery_effectiveness IS NULL AND e.status = 'ok'
GROUP BY e.esu, s.stock, e.run_timing ORDER BY highest - lowest DESC LIMIT 25;
