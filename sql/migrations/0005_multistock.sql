CREATE TABLE _store.multistock_fits (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, start_year INTEGER, end_year INTEGER, model VARCHAR,
    status VARCHAR, n_stocks INTEGER, n_counts INTEGER, n_parameters INTEGER, log_likelihood DOUBLE, aicc DOUBLE,
    delta_aicc DOUBLE, aicc_rank INTEGER, sigma2_process DOUBLE, correlation DOUBLE, sigma2_nonprocess DOUBLE,
    mean_mu DOUBLE, reml_sigma2_process DOUBLE, reml_correlation DOUBLE, reml_sigma2_nonprocess DOUBLE,
    reml_mean_mu DOUBLE, step_mu DOUBLE, step_mu_se DOUBLE, flags VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.multistock_risks (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, metric VARCHAR, threshold DOUBLE, horizon_years INTEGER,
    at_least INTEGER, n_stocks INTEGER, probability DOUBLE, probability_low DOUBLE, probability_high DOUBLE,
    flags VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.smoothed_abundance (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, year INTEGER, count DOUBLE, log_state DOUBLE,
    log_state_se DOUBLE, total DOUBLE, total_low DOUBLE, total_high DOUBLE, wild_share DOUBLE, wild DOUBLE,
    wild_low DOUBLE, wild_high DOUBLE, is_extrapolated BOOLEAN, is_share_extrapolated BOOLEAN,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.review_bands (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, start_year INTEGER, end_year INTEGER, n_counts INTEGER,
    n_zeros INTEGER, raw_total DOUBLE, raw_wild DOUBLE, smoothed_total DOUBLE, smoothed_wild DOUBLE,
    raw_total_percent_change DOUBLE, raw_wild_percent_change DOUBLE, smoothed_total_percent_change DOUBLE,
    smoothed_wild_percent_change DOUBLE, mean_wild_share DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.review_trends (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, start_year INTEGER, end_year INTEGER, abundance VARCHAR,
    slope DOUBLE, slope_low DOUBLE, slope_high DOUBLE, model_low DOUBLE, model_high DOUBLE, status VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.review_productivity (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, year INTEGER, productivity DOUBLE,
    row_id BIGINT, row_check UINTEGER
);
