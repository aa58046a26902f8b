CREATE OR REPLACE VIEW runs AS
SELECT r.* EXCLUDE (row_id, row_check), e.results_digest, e.digest,
    -- Not a JSON function, for which an old client would have to download an extension.
    r.kind = 'assessment' AND regexp_matches(r.settings, '^[{][^{]*"only": ?"review"') AS is_review_only
FROM _store.runs AS r JOIN _store.ledger AS e ON e.kind = 'run' AND e.subject_id = r.run_id;

CREATE OR REPLACE VIEW units AS SELECT * EXCLUDE (unit_id, row_id, row_check) FROM _store.units;

CREATE OR REPLACE VIEW _store.unit_names AS
SELECT run_id, unit_id, stock_id, level, esu, mpg, stock, run_timing, population, population_id FROM _store.units;

CREATE OR REPLACE VIEW decline_categories AS
SELECT u.* EXCLUDE (unit_id) REPLACE (coalesce(u.population, u.stock) AS population),
    r.* EXCLUDE (run_id, unit_id, row_id, row_check)
FROM _store.decline_categories AS r JOIN _store.unit_names AS u ON u.run_id = r.run_id AND u.unit_id = r.unit_id;

CREATE OR REPLACE VIEW tags AS SELECT * EXCLUDE (row_id, row_check) FROM _store.tags;

CREATE OR REPLACE VIEW signatures AS SELECT * EXCLUDE (row_id, row_check) FROM _store.signatures;

CREATE OR REPLACE VIEW ledger AS SELECT * FROM _store.ledger;

CREATE OR REPLACE VIEW publication AS SELECT * FROM _store.publication;
