-- name: estimates
SELECT * FROM estimates
WHERE run_id = $run_id AND coalesce(stock_id, population_id) = $stock_id AND window_name = $window_name
ORDER BY hatchery_effectiveness NULLS FIRST, method;

-- name: counts
SELECT c.*, f.sha256, CASE WHEN f.location LIKE 'withheld:%' THEN f.source_file ELSE f.location END AS location
FROM _store.marked_counts($load_id, $last_id) AS c
JOIN source_files AS f ON f.load_id = c.load_id AND f.source_file = c.source_file AND f.is_goals IS NULL
WHERE c.stock_id = $stock_id ORDER BY c.year;

-- name: population_counts
SELECT * FROM population_counts WHERE run_id = $run_id AND population_id = $stock_id ORDER BY year;

-- name: findings
SELECT severity, message, arg_max(source_file, load_id) AS source_file, arg_max(source_row, load_id) AS source_row
FROM quality_findings
WHERE stock_id = $stock_id AND load_id IN (SELECT load_id FROM _store.loads_in_force($load_id))
GROUP BY severity, message ORDER BY severity, message;

-- name: alternatives
SELECT rule_set, rule, alternative, verdict, round(value, 4) AS value, reason FROM criteria_alternatives
WHERE run_id = $run_id AND coalesce(stock_id, population_id) = $stock_id ORDER BY rule_set, rule, alternative <> 'stated', alternative;

-- name: counts_of_year
SELECT coalesce(s.population_id, c.stock_id) AS evidence_id, c.*
FROM _store.marked_counts($load_id, $last_id) AS c
LEFT JOIN population_surveys AS s ON s.run_id = $run_id AND s.member_id = c.stock_id
WHERE c.year = $year AND c.count IS NOT NULL ORDER BY c.stock_id;
