CREATE TABLE _store.diagnostics (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, start_year INTEGER, end_year INTEGER, variance_r2 DOUBLE,
    normality_p DOUBLE, outlier_p DOUBLE, serial_correlation DOUBLE, trend_p DOUBLE, density_t DOUBLE,
    start_shift_mu DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.data_support (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, start_year INTEGER, end_year INTEGER, method VARCHAR,
    hatchery_effectiveness DOUBLE, prior VARCHAR, p_below_090 DOUBLE, p_090_to_095 DOUBLE, p_095_to_100 DOUBLE,
    p_above_100 DOUBLE, flags VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.risk_support (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, start_year INTEGER, end_year INTEGER, method VARCHAR,
    hatchery_effectiveness DOUBLE, prior VARCHAR, metric VARCHAR, threshold DOUBLE, horizon_years INTEGER,
    probability DOUBLE, probability_low DOUBLE, probability_median DOUBLE, probability_high DOUBLE,
    p_risk_above_25 DOUBLE, flags VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.decisions (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, start_year INTEGER, end_year INTEGER, method VARCHAR,
    hatchery_effectiveness DOUBLE, prior VARCHAR, action VARCHAR, probability DOUBLE, flags VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.integrated_risks (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, start_year INTEGER, end_year INTEGER, method VARCHAR,
    hatchery_effectiveness DOUBLE, baseline VARCHAR, p_declining DOUBLE, p_below_baseline DOUBLE,
    probability DOUBLE, status VARCHAR, flags VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.criteria (
    run_id INTEGER, unit_id BIGINT, rule_set VARCHAR, rule VARCHAR, description VARCHAR, value DOUBLE,
    verdict VARCHAR, is_concern BOOLEAN, reason VARCHAR, method VARCHAR, window_name VARCHAR,
    hatchery_effectiveness DOUBLE, horizon_years INTEGER, flags VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.group_members (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, member_id BIGINT, member VARCHAR,
    member_run_timing VARCHAR, is_summed BOOLEAN, reason VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.group_counts (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, year INTEGER, count DOUBLE, frac_wild DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.group_estimates (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, method VARCHAR, hatchery_effectiveness DOUBLE,
    n_stocks INTEGER, n_no_recent_fish INTEGER, mu DOUBLE, mu_low DOUBLE, mu_high DOUBLE, lambda_median DOUBLE,
    lambda_low DOUBLE, lambda_high DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.group_risks (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, method VARCHAR, hatchery_effectiveness DOUBLE,
    metric VARCHAR, threshold DOUBLE, horizon_years INTEGER, n_stocks INTEGER, n_no_recent_fish INTEGER,
    probability DOUBLE, probability_low DOUBLE, probability_high DOUBLE, expected_stocks DOUBLE,
    expected_stocks_low DOUBLE, expected_stocks_high DOUBLE,
    row_id BIGINT, row_check UINTEGER
);
