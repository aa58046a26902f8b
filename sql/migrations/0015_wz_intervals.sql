ALTER TABLE _store.risks ADD COLUMN wz_probability DOUBLE;
ALTER TABLE _store.risks ADD COLUMN wz_low DOUBLE;
ALTER TABLE _store.risks ADD COLUMN wz_high DOUBLE;
ALTER TABLE _store.diagnostics ADD COLUMN dennis_sigma2_ml DOUBLE;
ALTER TABLE _store.diagnostics ADD COLUMN dennis_sigma2_low DOUBLE;
ALTER TABLE _store.diagnostics ADD COLUMN dennis_sigma2_high DOUBLE;
ALTER TABLE _store.diagnostics ADD COLUMN oear_rho DOUBLE;
ALTER TABLE _store.diagnostics ADD COLUMN oear_lag INTEGER;
