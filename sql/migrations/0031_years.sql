-- These are NULL for a goal that is one number for all years, and in a load that keeps no column. So digests stay.
ALTER TABLE _store.goal_rows ADD COLUMN goal_high DOUBLE;
ALTER TABLE _store.goal_rows ADD COLUMN from_year INTEGER;
ALTER TABLE _store.goal_rows ADD COLUMN to_year INTEGER;
ALTER TABLE _store.source_rows ADD COLUMN kept VARCHAR;

ALTER TABLE _store.review_populations ADD COLUMN goal_high DOUBLE;
ALTER TABLE _store.review_populations ADD COLUMN cycle_years INTEGER;

ALTER TABLE _store.review_years ADD COLUMN goal DOUBLE;
ALTER TABLE _store.review_years ADD COLUMN goal_high DOUBLE;
ALTER TABLE _store.review_years ADD COLUMN goal_columns VARCHAR;

ALTER TABLE _store.review_ratings ADD COLUMN name VARCHAR;
ALTER TABLE _store.review_ratings ADD COLUMN is_total BOOLEAN;
ALTER TABLE _store.review_ratings ADD COLUMN since_year INTEGER;

ALTER TABLE _store.review_measures ADD COLUMN name VARCHAR;
ALTER TABLE _store.review_measures ADD COLUMN is_total BOOLEAN;
ALTER TABLE _store.review_measures ADD COLUMN format VARCHAR;

CREATE TABLE _store.review_year_values (
    run_id INTEGER, population_id BIGINT, esu VARCHAR, mpg VARCHAR, population VARCHAR, run_timing VARCHAR,
    species VARCHAR, year INTEGER, years_back INTEGER, name VARCHAR, value DOUBLE, text_value VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.review_rating_years (
    run_id INTEGER, plan VARCHAR, level VARCHAR, esu VARCHAR, mpg VARCHAR, population VARCHAR, run_timing VARCHAR,
    population_id BIGINT, name VARCHAR, is_total BOOLEAN, year INTEGER, rating VARCHAR, computed_rating VARCHAR,
    is_good BOOLEAN, reason VARCHAR,
    row_id BIGINT, row_check UINTEGER
);
