CREATE TABLE _store.estimator_life_histories (
    run_id INTEGER, life_history VARCHAR, generation_years DOUBLE, true_mu DOUBLE, true_sigma2 DOUBLE, mean_r2 DOUBLE,
    variance_r2 DOUBLE, true_risk DOUBLE, predicted_risk DOUBLE, largest_risk_gap DOUBLE, diffusion_holds BOOLEAN,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.estimator_diffusion (
    run_id INTEGER, life_history VARCHAR, horizon_years INTEGER, log_change_mean DOUBLE, log_change_variance DOUBLE,
    true_risk DOUBLE, predicted_risk DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.estimator_performance (
    run_id INTEGER, life_history VARCHAR, series_years INTEGER, scenario VARCHAR, method VARCHAR,
    n_replicates INTEGER, n_fitted INTEGER, mu_bias DOUBLE, mu_rmse DOUBLE, mu_q025 DOUBLE, mu_q25 DOUBLE,
    mu_median DOUBLE, mu_q75 DOUBLE, mu_q975 DOUBLE, mu_coverage DOUBLE, sigma2_bias DOUBLE, sigma2_q025 DOUBLE,
    sigma2_q25 DOUBLE, sigma2_median DOUBLE, sigma2_q75 DOUBLE, sigma2_q975 DOUBLE, risk_bias DOUBLE,
    risk_median DOUBLE, risk_mae DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.estimator_rankings (
    run_id INTEGER, life_history VARCHAR, series_years INTEGER, method VARCHAR, mu_rmse DOUBLE, mu_coverage DOUBLE,
    risk_mae DOUBLE, mu_rank INTEGER, risk_rank INTEGER,
    row_id BIGINT, row_check UINTEGER
);
