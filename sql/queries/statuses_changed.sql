-- Stocks whose status differs from that at a check-in (--since).
SELECT coalesce(b.esu, a.esu) AS esu, coalesce(b.stock, a.stock) AS stock,
    coalesce(b.run_timing, a.run_timing) AS run_timing, a.status AS status_then, b.status AS status_now,
    a.lambda_median AS lambda_then, b.lambda_median AS lambda_now
FROM (SELECT * FROM unit_status WHERE run_id = $since) AS a
FULL JOIN (SELECT * FROM unit_status WHERE run_id = $run) AS b USING (stock_id)
WHERE a.status IS DISTINCT FROM b.status
    AND ((a.status IS NOT NULL AND a.survey_of IS NULL) OR (b.status IS NOT NULL AND b.survey_of IS NULL))
ORDER BY 1, 2, 3;
