CREATE TABLE _store.review_populations (
    run_id INTEGER, population_id BIGINT, esu VARCHAR, mpg VARCHAR, population VARCHAR, run_timing VARCHAR,
    species VARCHAR, basis VARCHAR, last_year INTEGER, is_stale BOOLEAN, last_count DOUBLE, wild_share DOUBLE,
    abundance DOUBLE, goal DOUBLE, share_of_goal DOUBLE, share_of_baseline DOUBLE, trend DOUBLE, trend_low DOUBLE,
    trend_high DOUBLE, trend_label VARCHAR, is_quasi_extinct BOOLEAN, risk_10 DOUBLE, risk_25 DOUBLE, risk_100 DOUBLE,
    outlook_low DOUBLE, outlook_median DOUBLE, outlook_high DOUBLE, is_concern BOOLEAN, concern_reason VARCHAR,
    notes VARCHAR, joint_trend DOUBLE, rating VARCHAR, abundance_start_year INTEGER, baseline_start_year INTEGER,
    baseline_end_year INTEGER, trend_start_year INTEGER, outlook_year INTEGER, n_counts INTEGER,
    generation_years DOUBLE, is_salmon BOOLEAN, reference_survey VARCHAR, evidence_id BIGINT,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.review_years (
    run_id INTEGER, population_id BIGINT, esu VARCHAR, mpg VARCHAR, population VARCHAR, run_timing VARCHAR,
    species VARCHAR, year INTEGER, years_back INTEGER, counted DOUBLE, smoothed DOUBLE, joint DOUBLE,
    is_rescaled BOOLEAN, is_extrapolated BOOLEAN, wild_share DOUBLE, harvest_rate DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.review_notes (
    run_id INTEGER, population_id BIGINT, esu VARCHAR, mpg VARCHAR, population VARCHAR, run_timing VARCHAR,
    species VARCHAR, position INTEGER, kind VARCHAR, is_concern BOOLEAN, is_general BOOLEAN, note VARCHAR,
    brief VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.review_groups (
    run_id INTEGER, level VARCHAR, esu VARCHAR, mpg VARCHAR, n_populations INTEGER, n_concern INTEGER,
    n_quasi_extinct INTEGER, n_stale INTEGER, median_share_of_goal DOUBLE, median_trend DOUBLE, rating VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.review_left_out (
    run_id INTEGER, population_id BIGINT, esu VARCHAR, mpg VARCHAR, population VARCHAR, run_timing VARCHAR,
    species VARCHAR, reason VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.review_priors (
    run_id INTEGER, method VARCHAR, part VARCHAR, cell VARCHAR, weight DOUBLE, n_stocks INTEGER,
    row_id BIGINT, row_check UINTEGER
);
