CREATE TABLE _store.monitoring_power (
    run_id INTEGER, subject VARCHAR, window_name VARCHAR, survey_interval INTEGER, error_scale DOUBLE,
    series_years INTEGER, sigma2_process DOUBLE, sigma2_nonprocess DOUBLE, power DOUBLE, false_alarm_rate DOUBLE,
    unclassified_rate DOUBLE, years_counted INTEGER, years_needed INTEGER, more_years_needed INTEGER,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.delisting_errors (
    run_id INTEGER, rule_set VARCHAR, scenario VARCHAR, is_failing BOOLEAN, needs_robustness BOOLEAN, n_stocks INTEGER,
    mean_true_risk DOUBLE, pass_rate DOUBLE, fail_rate DOUBLE, undetermined_rate DOUBLE,
    row_id BIGINT, row_check UINTEGER
);
