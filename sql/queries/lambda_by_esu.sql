-- The median and range of the stocks' headline lambda in each ESU, for each run with evidence. Series of the same fish count once.
SELECT s.esu, s.run_id, r.label, count(s.lambda_median) AS stocks, median(s.lambda_median) AS median_lambda,
    min(s.lambda_median) AS lowest, max(s.lambda_median) AS highest
FROM unit_status AS s JOIN runs AS r USING (run_id)
WHERE s.same_fish_as IS NULL
GROUP BY s.esu, s.run_id, r.label ORDER BY s.esu, s.run_id;
