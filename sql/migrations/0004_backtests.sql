CREATE TABLE _store.backtest_forecasts (
    run_id INTEGER, unit_id BIGINT, origin_year INTEGER, method VARCHAR, horizon_years INTEGER, threshold DOUBLE,
    probability DOUBLE, occurred BOOLEAN,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.backtest_outcomes (
    run_id INTEGER, unit_id BIGINT, origin_year INTEGER, method VARCHAR, horizon_years INTEGER, trend_class VARCHAR,
    log_ratio_median DOUBLE, log_ratio_low DOUBLE, log_ratio_high DOUBLE, log_ratio_observed DOUBLE,
    is_zero_count BOOLEAN, is_covered BOOLEAN, crps DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.backtest_scores (
    run_id INTEGER, method VARCHAR, n_windows INTEGER, n_stocks INTEGER, n_periods INTEGER, brier DOUBLE,
    brier_low DOUBLE, brier_high DOUBLE, crps DOUBLE, crps_low DOUBLE, crps_high DOUBLE, coverage_90 DOUBLE,
    coverage_90_low DOUBLE, coverage_90_high DOUBLE, brier_best_published VARCHAR, brier_skill_published DOUBLE,
    brier_skill_published_low DOUBLE, brier_skill_published_high DOUBLE, brier_skill_random_walk DOUBLE,
    brier_skill_random_walk_low DOUBLE, brier_skill_random_walk_high DOUBLE, brier_skill_base_rate DOUBLE,
    brier_skill_base_rate_low DOUBLE, brier_skill_base_rate_high DOUBLE, crps_best_published VARCHAR,
    crps_skill_published DOUBLE, crps_skill_published_low DOUBLE, crps_skill_published_high DOUBLE,
    crps_skill_random_walk DOUBLE, crps_skill_random_walk_low DOUBLE, crps_skill_random_walk_high DOUBLE,
    crps_skill_base_rate DOUBLE, crps_skill_base_rate_low DOUBLE, crps_skill_base_rate_high DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.backtest_calibration (
    run_id INTEGER, breakdown VARCHAR, subset VARCHAR, method VARCHAR, threshold DOUBLE, horizon_years INTEGER,
    n_windows INTEGER, expected_share DOUBLE, observed_share DOUBLE, observed_share_low DOUBLE,
    observed_share_high DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.backtest_end_of_period (
    run_id INTEGER, method VARCHAR, threshold DOUBLE, horizon_years INTEGER, n_windows INTEGER, expected_share DOUBLE,
    observed_share DOUBLE, observed_share_low DOUBLE, observed_share_high DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.backtest_checks (
    run_id INTEGER, check_name VARCHAR, segment_years INTEGER, n_pairs INTEGER, n_pairs_floored INTEGER,
    degrees_of_freedom DOUBLE, gamma DOUBLE, ks_distance DOUBLE, ks_p DOUBLE, status VARCHAR,
    row_id BIGINT, row_check UINTEGER
);
