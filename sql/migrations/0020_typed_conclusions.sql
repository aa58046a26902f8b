ALTER TABLE _store.criteria ADD COLUMN is_in_doubt BOOLEAN;

ALTER TABLE _store.stock_status ADD COLUMN change_start_note VARCHAR;
ALTER TABLE _store.stock_status ADD COLUMN may_fall_further BOOLEAN;
ALTER TABLE _store.population_status ADD COLUMN change_start_note VARCHAR;
ALTER TABLE _store.population_status ADD COLUMN may_fall_further BOOLEAN;
