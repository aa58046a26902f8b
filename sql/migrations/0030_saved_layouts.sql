-- NULL in a load without a saved layout, which so keeps its digest.
ALTER TABLE _store.source_files ADD COLUMN layout VARCHAR;
