ALTER TABLE _store.track_record ADD COLUMN brier DOUBLE;
ALTER TABLE _store.backtest_track_record ADD COLUMN brier DOUBLE;
