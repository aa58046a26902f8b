ALTER TABLE _store.multistock_fits ADD COLUMN steps_p DOUBLE;

CREATE TABLE _store.multistock_terms (
    run_id INTEGER, unit_id BIGINT, window_name VARCHAR, model VARCHAR, term VARCHAR, year INTEGER,
    member_id BIGINT, member VARCHAR, member_run_timing VARCHAR,
    other_member_id BIGINT, other_member VARCHAR, other_member_run_timing VARCHAR,
    estimate DOUBLE, estimate_se DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.backtest_regimes (
    run_id INTEGER, year INTEGER, n_stocks INTEGER, mean_t DOUBLE, chance_low DOUBLE, chance_high DOUBLE,
    row_id BIGINT, row_check UINTEGER
);
