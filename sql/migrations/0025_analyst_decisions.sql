CREATE TABLE _store.analyst_decisions (
    decision_id INTEGER, kind VARCHAR, level VARCHAR, esu VARCHAR, mpg VARCHAR, population VARCHAR, stock VARCHAR,
    run_timing VARCHAR, population_id BIGINT, stock_id BIGINT, first_year INTEGER, last_year INTEGER, years VARCHAR,
    plan VARCHAR, rating VARCHAR, reason VARCHAR, revokes INTEGER, ground VARCHAR, decided_by VARCHAR,
    decided_at TIMESTAMP, software_version VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

ALTER TABLE _store.runs ADD COLUMN last_decision_id INTEGER;

CREATE TABLE _store.review_decisions (
    run_id INTEGER, decision_id INTEGER, kind VARCHAR, level VARCHAR, esu VARCHAR, mpg VARCHAR, population VARCHAR,
    stock VARCHAR, run_timing VARCHAR, population_id BIGINT, stock_id BIGINT, first_year INTEGER, last_year INTEGER,
    years VARCHAR, plan VARCHAR, rating VARCHAR, reason VARCHAR, decided_by VARCHAR, decided_at TIMESTAMP,
    evidence_id BIGINT, is_applied BOOLEAN, another_look VARCHAR,
    row_id BIGINT, row_check UINTEGER
);
