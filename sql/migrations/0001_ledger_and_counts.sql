-- Tables are append-only and private; views are the interface. There are no keys or indexes,
-- which would make large inserts several times slower and larger.
-- A table's first column names the load, run or tag that owns the row. Its last two are the
-- row's number within that owner and a checksum, by which `verify` names a changed row.
CREATE SCHEMA _store;

CREATE TABLE _store.migrations (version INTEGER, name VARCHAR);

CREATE TABLE _store.ledger (
    entry_id INTEGER, kind VARCHAR, subject_id INTEGER, manifest VARCHAR,
    results_digest VARCHAR, previous_digest VARCHAR, digest VARCHAR
);

CREATE TABLE _store.loads (
    load_id INTEGER, kind VARCHAR, replaces_all BOOLEAN, withdrawn_load_id INTEGER, label VARCHAR,
    settings VARCHAR, created_at TIMESTAMP, created_by VARCHAR, software_version VARCHAR, flow_run_id VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.source_files (
    load_id INTEGER, file_number INTEGER, source_file VARCHAR, location VARCHAR, sha256 VARCHAR,
    n_bytes BIGINT, content BLOB, reading VARCHAR, rows_digest VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.source_rows (
    load_id INTEGER, file_number INTEGER, source_file VARCHAR, sheet VARCHAR, source_row INTEGER,
    source_column VARCHAR, stock_id BIGINT, esu VARCHAR, stock VARCHAR, run_timing VARCHAR, species VARCHAR,
    survey_method VARCHAR, mpg VARCHAR, year INTEGER, count DOUBLE, frac_wild DOUBLE, catch DOUBLE,
    recruits DOUBLE, recovery_target DOUBLE, generation_years DOUBLE,
    age_1 DOUBLE, age_2 DOUBLE, age_3 DOUBLE, age_4 DOUBLE, age_5 DOUBLE, age_6 DOUBLE, age_7 DOUBLE, age_8 DOUBLE,
    count_type VARCHAR, is_provisional BOOLEAN, year_text VARCHAR, count_text VARCHAR, disposition VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.quality_findings (
    load_id INTEGER, severity VARCHAR, rule VARCHAR, stock_id BIGINT, esu VARCHAR, stock VARCHAR,
    run_timing VARCHAR, year INTEGER, source_file VARCHAR, sheet VARCHAR, source_row INTEGER, message VARCHAR,
    row_id BIGINT, row_check UINTEGER
);
