-- Verdicts that differ from those at a check-in (--since).
SELECT coalesce(b.esu, a.esu) AS esu, coalesce(b.stock, a.stock) AS stock,
    coalesce(b.run_timing, a.run_timing) AS run_timing, rule_set, rule, a.verdict AS verdict_then,
    b.verdict AS verdict_now, a.value AS value_then, b.value AS value_now, b.is_concern, stock_id
FROM (SELECT * FROM criteria WHERE run_id = $since) AS a
FULL JOIN (SELECT * FROM criteria WHERE run_id = $run) AS b USING (stock_id, rule_set, rule)
WHERE a.verdict IS DISTINCT FROM b.verdict ORDER BY a.verdict IS NULL OR b.verdict IS NULL, 1, 2, 3, rule_set, rule;
