CREATE TABLE _store.rapid_status (
    run_id INTEGER, unit_id BIGINT, year INTEGER, node VARCHAR, status VARCHAR, confidence VARCHAR,
    p_red DOUBLE, p_amber DOUBLE, p_green DOUBLE,
    absolute_abundance DOUBLE, absolute_colour VARCHAR,
    relative_abundance DOUBLE, lower_benchmark DOUBLE, upper_benchmark DOUBLE, benchmark_source VARCHAR,
    relative_colour VARCHAR, long_term_trend DOUBLE, long_term_colour VARCHAR,
    percent_change DOUBLE, change_colour VARCHAR, path VARCHAR, note VARCHAR,
    row_id BIGINT, row_check UINTEGER
);
