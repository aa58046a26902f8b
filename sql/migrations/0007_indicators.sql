CREATE TABLE _store.indicators (
    run_id INTEGER, unit_id BIGINT, year INTEGER, indicator INTEGER, decline DOUBLE, flags VARCHAR,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.indicator_study_auc (
    run_id INTEGER, process_variance DOUBLE, counting_variance DOUBLE, autocorrelation DOUBLE, indicator INTEGER,
    auc DOUBLE, auc_rank INTEGER, n_stocks INTEGER, n_declining INTEGER,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.indicator_study_rates (
    run_id INTEGER, process_variance DOUBLE, counting_variance DOUBLE, autocorrelation DOUBLE, indicator INTEGER,
    threshold DOUBLE, false_positive_rate DOUBLE, false_negative_rate DOUBLE,
    row_id BIGINT, row_check UINTEGER
);

CREATE TABLE _store.indicator_study_best (
    run_id INTEGER, process_variance DOUBLE, counting_variance DOUBLE, autocorrelation DOUBLE,
    false_positive_weight DOUBLE, indicator INTEGER, threshold DOUBLE, false_positive_rate DOUBLE,
    false_negative_rate DOUBLE,
    row_id BIGINT, row_check UINTEGER
);
