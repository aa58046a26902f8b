ALTER TABLE _store.runs ADD COLUMN format_version INTEGER;

ALTER TABLE _store.units ADD COLUMN same_fish_as BIGINT;

ALTER TABLE _store.stock_status ADD COLUMN recent_start_year INTEGER;
ALTER TABLE _store.stock_status ADD COLUMN recent_abundance DOUBLE;
ALTER TABLE _store.stock_status ADD COLUMN recent_wild_abundance DOUBLE;
ALTER TABLE _store.stock_status ADD COLUMN baseline_start_year INTEGER;
ALTER TABLE _store.stock_status ADD COLUMN baseline_end_year INTEGER;
ALTER TABLE _store.stock_status ADD COLUMN baseline_abundance DOUBLE;
ALTER TABLE _store.stock_status ADD COLUMN share_of_baseline DOUBLE;
ALTER TABLE _store.stock_status ADD COLUMN wild_share_of_baseline DOUBLE;
ALTER TABLE _store.stock_status ADD COLUMN share_of_target DOUBLE;
ALTER TABLE _store.stock_status ADD COLUMN change_start_year INTEGER;
ALTER TABLE _store.stock_status ADD COLUMN change DOUBLE;
ALTER TABLE _store.stock_status ADD COLUMN change_low DOUBLE;
ALTER TABLE _store.stock_status ADD COLUMN change_high DOUBLE;
ALTER TABLE _store.stock_status ADD COLUMN wild_change DOUBLE;
ALTER TABLE _store.stock_status ADD COLUMN wild_change_low DOUBLE;
ALTER TABLE _store.stock_status ADD COLUMN wild_change_high DOUBLE;
ALTER TABLE _store.stock_status ADD COLUMN change_note VARCHAR;
ALTER TABLE _store.stock_status ADD COLUMN caution VARCHAR;
ALTER TABLE _store.stock_status ADD COLUMN same_fish_as BIGINT;

ALTER TABLE _store.criteria ADD COLUMN is_robust BOOLEAN;

CREATE TABLE _store.criteria_alternatives (
    run_id INTEGER, unit_id BIGINT, rule_set VARCHAR, rule VARCHAR, alternative VARCHAR, value DOUBLE, verdict VARCHAR,
    reason VARCHAR, method VARCHAR, window_name VARCHAR, hatchery_effectiveness DOUBLE,
    row_id BIGINT, row_check UINTEGER
);
