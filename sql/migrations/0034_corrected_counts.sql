CREATE TABLE _store.corrected_counts (
    load_id INTEGER, stock_id BIGINT, esu VARCHAR, stock VARCHAR, run_timing VARCHAR, year INTEGER,
    old_count DOUBLE, corrected_count DOUBLE, correction_reason VARCHAR,
    source_file VARCHAR, sheet VARCHAR, source_row INTEGER,
    row_id BIGINT, row_check UINTEGER
);
