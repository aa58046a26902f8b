ALTER TABLE _store.review_populations ADD COLUMN is_comparable BOOLEAN;
ALTER TABLE _store.review_populations ADD COLUMN goal_columns VARCHAR;

CREATE TABLE _store.review_ratings (
    run_id INTEGER, plan VARCHAR, level VARCHAR, esu VARCHAR, mpg VARCHAR, population VARCHAR, run_timing VARCHAR,
    population_id BIGINT, rating VARCHAR, computed_rating VARCHAR, reason VARCHAR, chance DOUBLE, is_good BOOLEAN,
    position INTEGER,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.review_measures (
    run_id INTEGER, plan VARCHAR, level VARCHAR, esu VARCHAR, mpg VARCHAR, population VARCHAR, run_timing VARCHAR,
    population_id BIGINT, measure VARCHAR, title VARCHAR, value DOUBLE, text_value VARCHAR,
    row_id BIGINT, row_check UINTEGER
);
