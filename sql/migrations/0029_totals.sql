CREATE TABLE _store.review_totals (
    run_id INTEGER, level VARCHAR, esu VARCHAR, mpg VARCHAR, name VARCHAR, year INTEGER, years_back INTEGER,
    total DOUBLE, total_low DOUBLE, total_high DOUBLE, counted DOUBLE, share_filled DOUBLE, n_counted INTEGER,
    n_members INTEGER, basis VARCHAR, goal DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.review_total_members (
    run_id INTEGER, level VARCHAR, esu VARCHAR, mpg VARCHAR, name VARCHAR, population_id BIGINT, population VARCHAR,
    run_timing VARCHAR, is_member BOOLEAN, reason VARCHAR, weight DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

ALTER TABLE _store.review_groups ADD COLUMN name VARCHAR;
ALTER TABLE _store.review_groups ADD COLUMN abundance DOUBLE;
ALTER TABLE _store.review_groups ADD COLUMN abundance_start_year INTEGER;
ALTER TABLE _store.review_groups ADD COLUMN abundance_end_year INTEGER;
ALTER TABLE _store.review_groups ADD COLUMN goal DOUBLE;
ALTER TABLE _store.review_groups ADD COLUMN share_of_goal DOUBLE;
ALTER TABLE _store.review_groups ADD COLUMN goal_doubt VARCHAR;
ALTER TABLE _store.review_groups ADD COLUMN goal_without_counts DOUBLE;
ALTER TABLE _store.review_groups ADD COLUMN n_current INTEGER;
ALTER TABLE _store.review_groups ADD COLUMN n_expected INTEGER;
ALTER TABLE _store.review_groups ADD COLUMN trend DOUBLE;
ALTER TABLE _store.review_groups ADD COLUMN trend_label VARCHAR;
ALTER TABLE _store.review_groups ADD COLUMN trend_start_year INTEGER;
ALTER TABLE _store.review_groups ADD COLUMN trend_end_year INTEGER;
ALTER TABLE _store.review_groups ADD COLUMN dominant_member VARCHAR;
ALTER TABLE _store.review_groups ADD COLUMN trend_doubt VARCHAR;
