ALTER TABLE _store.estimates ADD COLUMN lambda_unfished DOUBLE;
ALTER TABLE _store.stock_status ADD COLUMN lambda_unfished DOUBLE;

CREATE TABLE _store.brood_table (
    run_id INTEGER, unit_id BIGINT, year INTEGER, spawners DOUBLE, recruits DOUBLE, includes_catch BOOLEAN,
    wild_spawners DOUBLE, wild_run DOUBLE, harvest_rate DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.recruitment_fits (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, start_year INTEGER, end_year INTEGER, model VARCHAR,
    hatchery_effectiveness DOUBLE, curve VARCHAR, n_broods INTEGER, rank INTEGER, aicc DOUBLE, weight DOUBLE,
    log_likelihood DOUBLE, log_alpha DOUBLE, log_alpha_low DOUBLE, log_alpha_high DOUBLE,
    beta DOUBLE, beta_low DOUBLE, beta_high DOUBLE, sigma DOUBLE, sigma_low DOUBLE, sigma_high DOUBLE,
    phi DOUBLE, phi_low DOUBLE, phi_high DOUBLE, sigma_walk DOUBLE,
    peak_recruits DOUBLE, peak_recruits_low DOUBLE, peak_recruits_high DOUBLE,
    includes_catch BOOLEAN, present_harvest_rate DOUBLE, status VARCHAR, flags VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.benchmarks (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, start_year INTEGER, end_year INTEGER, model VARCHAR,
    hatchery_effectiveness DOUBLE, is_bias_corrected BOOLEAN, is_preferred BOOLEAN,
    s_msy DOUBLE, s_msy_low DOUBLE, s_msy_median DOUBLE, s_msy_high DOUBLE,
    s_gen DOUBLE, s_gen_low DOUBLE, s_gen_median DOUBLE, s_gen_high DOUBLE,
    u_msy DOUBLE, u_msy_low DOUBLE, u_msy_median DOUBLE, u_msy_high DOUBLE,
    s_eq DOUBLE, s_eq_low DOUBLE, s_eq_median DOUBLE, s_eq_high DOUBLE, flags VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.yield_profiles (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, start_year INTEGER, end_year INTEGER, model VARCHAR,
    hatchery_effectiveness DOUBLE, is_bias_corrected BOOLEAN, escapement DOUBLE,
    p_yield_70 DOUBLE, p_yield_80 DOUBLE, p_yield_90 DOUBLE, median_yield DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.brood_productivity (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, hatchery_effectiveness DOUBLE, year INTEGER, parents DOUBLE,
    log_alpha_seen DOUBLE, log_alpha DOUBLE, log_alpha_low DOUBLE, log_alpha_high DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.what_ifs (
    run_id INTEGER, unit_id BIGINT, scenario VARCHAR, window_name VARCHAR, method VARCHAR,
    hatchery_effectiveness DOUBLE, metric VARCHAR, threshold DOUBLE, horizon_years INTEGER, probability DOUBLE,
    baseline_probability DOUBLE, median_spawners DOUBLE, baseline_median_spawners DOUBLE, status VARCHAR, flags VARCHAR,
    row_id BIGINT, row_check UINTEGER
);
