ALTER TABLE _store.source_rows ADD COLUMN count_cv DOUBLE;
ALTER TABLE _store.source_rows ADD COLUMN harvest_rate DOUBLE;
ALTER TABLE _store.source_rows ADD COLUMN wild_broodstock DOUBLE;
ALTER TABLE _store.source_rows ADD COLUMN wild_for_abundance DOUBLE;
ALTER TABLE _store.source_rows ADD COLUMN wild_for_trend DOUBLE;
ALTER TABLE _store.source_rows ADD COLUMN is_wild_only BOOLEAN;
ALTER TABLE _store.source_rows ADD COLUMN method_code VARCHAR;
