ALTER TABLE _store.stock_status ADD COLUMN outlook_year INTEGER;
ALTER TABLE _store.stock_status ADD COLUMN outlook_median DOUBLE;
ALTER TABLE _store.stock_status ADD COLUMN outlook_low DOUBLE;
ALTER TABLE _store.stock_status ADD COLUMN outlook_high DOUBLE;
ALTER TABLE _store.stock_status ADD COLUMN outlook_p_under_threshold DOUBLE;
ALTER TABLE _store.stock_status ADD COLUMN outlook_p_under_target DOUBLE;
ALTER TABLE _store.stock_status ADD COLUMN outlook_note VARCHAR;

CREATE TABLE _store.forecasts (
    run_id INTEGER, unit_id BIGINT, year INTEGER, quantity VARCHAR, q05 DOUBLE, q25 DOUBLE, q50 DOUBLE, q75 DOUBLE,
    q95 DOUBLE, p_under_threshold DOUBLE, p_under_target DOUBLE, flags VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.track_record (
    run_id INTEGER, claim VARCHAR, subset VARCHAR, horizon_years INTEGER, threshold DOUBLE, n_cases INTEGER,
    n_units INTEGER, n_origins INTEGER, first_origin_year INTEGER, last_origin_year INTEGER, is_sample BOOLEAN,
    expected_share DOUBLE, observed_share DOUBLE, lowest_origin_share DOUBLE, highest_origin_share DOUBLE,
    share_below_range DOUBLE, miss DOUBLE, no_change_miss DOUBLE, auc DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.backtest_track_record (
    run_id INTEGER, claim VARCHAR, subset VARCHAR, horizon_years INTEGER, threshold DOUBLE, n_cases INTEGER,
    n_units INTEGER, n_origins INTEGER, first_origin_year INTEGER, last_origin_year INTEGER, is_sample BOOLEAN,
    expected_share DOUBLE, observed_share DOUBLE, lowest_origin_share DOUBLE, highest_origin_share DOUBLE,
    share_below_range DOUBLE, miss DOUBLE, no_change_miss DOUBLE, auc DOUBLE,
    row_id BIGINT, row_check UINTEGER
);
