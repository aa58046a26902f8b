-- after: result views
CREATE SCHEMA IF NOT EXISTS latest;

CREATE OR REPLACE VIEW main.unit_status AS
SELECT s.* REPLACE (coalesce(s.stock_id, s.population_id) AS stock_id, coalesce(s.stock, s.population) AS stock),
    m.population_id AS survey_of
FROM (SELECT * FROM main.stock_status UNION ALL BY NAME SELECT * FROM main.population_status) AS s
LEFT JOIN main.population_surveys AS m ON m.run_id = s.run_id AND m.member_id = s.stock_id;

CREATE OR REPLACE VIEW latest.unit_status AS
SELECT * FROM main.unit_status WHERE run_id = (SELECT max(run_id) FROM _store.runs WHERE kind = 'assessment');

CREATE OR REPLACE VIEW latest.runs AS
SELECT * FROM main.runs WHERE run_id = (SELECT max(run_id) FROM _store.runs);

-- For views of the data, the latest schema shows what the newest assessment rested on.
CREATE OR REPLACE VIEW _store.latest_load AS
SELECT coalesce(arg_max(load_id, run_id), 2147483647) AS last_load_id FROM _store.runs WHERE kind = 'assessment';

CREATE OR REPLACE VIEW latest.counts AS
SELECT * FROM _store.marked_counts(
    (SELECT last_load_id FROM _store.latest_load),
    (SELECT max(last_decision_id) FROM _store.runs WHERE kind = 'assessment')
);

CREATE OR REPLACE VIEW latest.goals AS
SELECT * FROM goals_at((SELECT last_load_id FROM _store.latest_load));

CREATE OR REPLACE VIEW latest.loads AS
SELECT * FROM main.loads
WHERE load_id IN (SELECT load_id FROM _store.files_in_force((SELECT last_load_id FROM _store.latest_load)));

CREATE OR REPLACE VIEW latest.source_files AS
SELECT s.* FROM main.source_files AS s JOIN _store.files_in_force((SELECT last_load_id FROM _store.latest_load)) AS f
    ON f.load_id = s.load_id AND f.file_number = s.file_number;

CREATE OR REPLACE VIEW latest.count_versions AS
SELECT * FROM main.count_versions WHERE load_id <= (SELECT last_load_id FROM _store.latest_load);

CREATE OR REPLACE VIEW latest.tags AS SELECT * FROM main.tags WHERE run_id = (SELECT max(run_id) FROM _store.runs);

CREATE OR REPLACE VIEW latest.signatures AS
SELECT * FROM main.signatures WHERE run_id = (SELECT max(run_id) FROM _store.runs WHERE kind = 'assessment');

CREATE OR REPLACE VIEW latest.ledger AS
SELECT * FROM main.ledger WHERE entry_id = (SELECT max(entry_id) FROM _store.ledger);

CREATE OR REPLACE VIEW latest.indicator_definitions AS SELECT * FROM main.indicator_definitions;

CREATE OR REPLACE VIEW latest.publication AS SELECT * FROM _store.publication;

CREATE OR REPLACE VIEW latest.analyst_decisions AS
SELECT * FROM main.analyst_decisions
WHERE decision_id <= (SELECT max(last_decision_id) FROM _store.runs WHERE kind = 'assessment');
CREATE OR REPLACE VIEW latest.ages AS
SELECT * FROM _store.ages_at((SELECT last_load_id FROM _store.latest_load));
