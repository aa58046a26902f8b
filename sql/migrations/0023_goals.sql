CREATE TABLE _store.goal_rows (
    load_id INTEGER, file_number INTEGER, source_file VARCHAR, source_row INTEGER, esu VARCHAR, mpg VARCHAR,
    population VARCHAR, run_timing VARCHAR, species VARCHAR, goal DOUBLE, goal_columns VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

-- Both are NULL in a load without goals, which so keeps its digest.
ALTER TABLE _store.source_files ADD COLUMN is_goals BOOLEAN;
ALTER TABLE _store.loads ADD COLUMN goals_set_aside VARCHAR;
