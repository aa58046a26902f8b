ALTER TABLE _store.units ADD COLUMN population VARCHAR;
ALTER TABLE _store.units ADD COLUMN population_id BIGINT;

CREATE TABLE _store.population_status AS SELECT * FROM _store.stock_status LIMIT 0;
ALTER TABLE _store.population_status ADD COLUMN change_own_scales DOUBLE;
ALTER TABLE _store.population_status ADD COLUMN change_own_scales_low DOUBLE;
ALTER TABLE _store.population_status ADD COLUMN change_own_scales_high DOUBLE;

CREATE TABLE _store.population_surveys (
    run_id INTEGER, unit_id BIGINT, member_id BIGINT, member VARCHAR, first_year INTEGER, last_year INTEGER,
    treatment VARCHAR, scale DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.population_counts (
    run_id INTEGER, unit_id BIGINT, year INTEGER, count DOUBLE, count_cv DOUBLE, frac_wild DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.decline_categories (
    run_id INTEGER, unit_id BIGINT, criterion VARCHAR, category VARCHAR, probability DOUBLE, likeliest VARCHAR,
    change DOUBLE, change_low DOUBLE, change_high DOUBLE, span_years INTEGER, hatchery_effectiveness DOUBLE, note VARCHAR,
    row_id BIGINT, row_check UINTEGER
);
