ALTER TABLE _store.backtest_checks ADD COLUMN bias_factor DOUBLE;
ALTER TABLE _store.backtest_checks ADD COLUMN ks_p_without_bias DOUBLE;
ALTER TABLE _store.backtest_checks ADD COLUMN mean_t DOUBLE;
ALTER TABLE _store.backtest_checks ADD COLUMN mean_t_p DOUBLE;

CREATE TABLE _store.indicator_study_sensitivity (
    run_id INTEGER, parameter VARCHAR, parameter_value DOUBLE, indicator INTEGER, auc DOUBLE, auc_rank INTEGER,
    true_decline DOUBLE, n_stocks INTEGER, n_declining INTEGER,
    row_id BIGINT, row_check UINTEGER
);
