-- The median moving-window lambda in each ESU, by end year.
SELECT esu, end_year, count(*) AS stocks, median(lambda_median) AS median_lambda
FROM estimates AS e ANTI JOIN population_surveys AS s ON s.run_id = e.run_id AND s.member_id = e.stock_id
WHERE run_id = $run AND level IN ('stock', 'population') AND window_name = 'moving'
    AND method = (
        SELECT CASE WHEN regexp_matches(settings, '"moving_generations":[0-9]') THEN 'kalman_reml' ELSE 'dennis_holmes' END
        FROM runs WHERE run_id = $run
    )
    AND hatchery_effectiveness IS NULL AND status = 'ok'
GROUP BY esu, end_year ORDER BY esu, end_year;
