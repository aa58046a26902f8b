-- name: powers
SELECT * FROM monitoring_power WHERE run_id = $run_id
ORDER BY window_name DESC, survey_interval, error_scale DESC, series_years;

-- name: delistings
SELECT * FROM delisting_errors WHERE run_id = $run_id ORDER BY rule_set, needs_robustness, scenario;

-- name: delisting_totals
SELECT rule_set, needs_robustness,
    sum(pass_rate * n_stocks) FILTER (is_failing) / sum(n_stocks) FILTER (is_failing) AS wrong_delistings,
    1 - sum(pass_rate * n_stocks) FILTER (NOT is_failing) / sum(n_stocks) FILTER (NOT is_failing) AS wrong_refusals
FROM delisting_errors WHERE run_id = $run_id GROUP BY ALL ORDER BY rule_set, needs_robustness;
