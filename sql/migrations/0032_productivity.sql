CREATE TABLE _store.age_rows (
    load_id INTEGER, file_number INTEGER, source_file VARCHAR, source_row INTEGER, esu VARCHAR, population VARCHAR,
    run_timing VARCHAR, species VARCHAR, year INTEGER, age_1 DOUBLE, age_2 DOUBLE, age_3 DOUBLE, age_4 DOUBLE,
    age_5 DOUBLE, age_6 DOUBLE, age_7 DOUBLE, age_8 DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

-- NULL in a load without ages, which so keeps its digest.
ALTER TABLE _store.loads ADD COLUMN ages_set_aside VARCHAR;

ALTER TABLE _store.review_populations ADD COLUMN productivity DOUBLE;
ALTER TABLE _store.review_populations ADD COLUMN productivity_low DOUBLE;
ALTER TABLE _store.review_populations ADD COLUMN productivity_high DOUBLE;
ALTER TABLE _store.review_populations ADD COLUMN n_broods INTEGER;
ALTER TABLE _store.review_populations ADD COLUMN productivity_basis VARCHAR;
ALTER TABLE _store.review_populations ADD COLUMN brood_start_year INTEGER;
ALTER TABLE _store.review_populations ADD COLUMN brood_end_year INTEGER;
ALTER TABLE _store.review_populations ADD COLUMN goal_multiple DOUBLE;
ALTER TABLE _store.review_populations ADD COLUMN risk_multiple DOUBLE;
ALTER TABLE _store.review_populations ADD COLUMN survival_gain_low DOUBLE;
ALTER TABLE _store.review_populations ADD COLUMN survival_gain_high DOUBLE;
ALTER TABLE _store.review_notes ADD COLUMN moves_rating BOOLEAN;

CREATE TABLE _store.review_broods (
    run_id INTEGER, population_id BIGINT, esu VARCHAR, mpg VARCHAR, population VARCHAR, run_timing VARCHAR,
    species VARCHAR, year INTEGER, parents DOUBLE, recruits DOUBLE, is_used BOOLEAN,
    row_id BIGINT, row_check UINTEGER
);
