CREATE TABLE _store.runs (
    run_id INTEGER, kind VARCHAR, label VARCHAR, load_id INTEGER, settings VARCHAR, seed BIGINT,
    created_at TIMESTAMP, created_by VARCHAR, software_version VARCHAR, software_digest VARCHAR,
    library_versions VARCHAR, flow_run_id VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.units (
    run_id INTEGER, unit_id BIGINT, stock_id BIGINT, level VARCHAR, esu VARCHAR, mpg VARCHAR, stock VARCHAR,
    run_timing VARCHAR, stock_name VARCHAR, species VARCHAR, survey_method VARCHAR, is_salmon BOOLEAN,
    count_type VARCHAR, generation_years DOUBLE, generation_source VARCHAR, ages_distrusted BOOLEAN,
    recovery_target DOUBLE, baseline VARCHAR, first_year INTEGER, last_year INTEGER, last_count DOUBLE, n_counts INTEGER,
    is_stale BOOLEAN,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.estimates (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, start_year INTEGER, end_year INTEGER, method VARCHAR,
    hatchery_effectiveness DOUBLE, n_years INTEGER, n_counts INTEGER, mu DOUBLE, mu_low DOUBLE, mu_high DOUBLE,
    mu_se DOUBLE, lambda_median DOUBLE, lambda_low DOUBLE, lambda_high DOUBLE, lambda_rise_to_one DOUBLE,
    p_declining DOUBLE, sigma2_process DOUBLE, sigma2_nonprocess DOUBLE, log_likelihood DOUBLE,
    recent_recruits_per_spawner DOUBLE, status VARCHAR, flags VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.risks (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, start_year INTEGER, end_year INTEGER, method VARCHAR,
    hatchery_effectiveness DOUBLE, metric VARCHAR, threshold DOUBLE, horizon_years INTEGER, probability DOUBLE,
    probability_low DOUBLE, probability_high DOUBLE, start_count DOUBLE, median_years DOUBLE,
    lambda_rise_needed DOUBLE, flags VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.stock_status (
    run_id INTEGER, unit_id BIGINT, status VARCHAR, reason VARCHAR, method VARCHAR, is_fallback BOOLEAN,
    window_name VARCHAR, start_year INTEGER, end_year INTEGER, n_years INTEGER, lambda_median DOUBLE,
    lambda_low DOUBLE, lambda_high DOUBLE, p_declining DOUBLE, lambda_hatchery_20 DOUBLE, lambda_hatchery_80 DOUBLE,
    decline_threshold DOUBLE,
    decline_horizon_years INTEGER, decline_risk DOUBLE, decline_risk_low DOUBLE, decline_risk_high DOUBLE,
    pooled_lambda_median DOUBLE, pooled_lambda_low DOUBLE, pooled_lambda_high DOUBLE, pooled_p_declining DOUBLE,
    pooled_decline_risk DOUBLE, pooled_decline_risk_low DOUBLE, pooled_decline_risk_high DOUBLE,
    last_year INTEGER, last_count DOUBLE, is_stale BOOLEAN, is_concern BOOLEAN, concern_reason VARCHAR,
    flags VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.pooled_prior (
    run_id INTEGER, position INTEGER, part VARCHAR, cell VARCHAR, weight DOUBLE, source VARCHAR, n_stocks INTEGER,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.tags (
    tag_id INTEGER, tag VARCHAR, run_id INTEGER, created_at TIMESTAMP, created_by VARCHAR, software_version VARCHAR,
    row_id BIGINT, row_check UINTEGER
);
