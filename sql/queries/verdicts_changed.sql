-- Verdicts that differ from those at a check-in (--since).
WITH verdicts AS (
    SELECT c.* REPLACE (s.stock_id AS stock_id, s.stock AS stock), s.survey_of IS NULL AS stands_alone
    FROM criteria AS c JOIN unit_status AS s ON s.run_id = c.run_id AND s.stock_id = coalesce(c.stock_id, c.population_id)
    WHERE c.run_id IN ($since, $run)
)
SELECT coalesce(b.esu, a.esu) AS esu, coalesce(b.stock, a.stock) AS stock,
    coalesce(b.run_timing, a.run_timing) AS run_timing, rule_set, rule, a.verdict AS verdict_then,
    b.verdict AS verdict_now, a.value AS value_then, b.value AS value_now, b.is_concern, stock_id
FROM (SELECT * FROM verdicts WHERE run_id = $since) AS a
FULL JOIN (SELECT * FROM verdicts WHERE run_id = $run) AS b USING (stock_id, rule_set, rule)
WHERE a.verdict IS DISTINCT FROM b.verdict AND (a.stands_alone OR b.stands_alone)
ORDER BY a.verdict IS NULL OR b.verdict IS NULL, 1, 2, 3, rule_set, rule;
