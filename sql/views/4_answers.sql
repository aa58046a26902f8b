-- after: result views
CREATE SCHEMA IF NOT EXISTS answers;

CREATE OR REPLACE VIEW answers.history AS
SELECT p.run_id, t.tags, p.* EXCLUDE (run_id)
FROM main.review_populations AS p
LEFT JOIN (SELECT run_id, string_agg(tag, ', ' ORDER BY tag_id) AS tags FROM _store.tags GROUP BY run_id) AS t
    ON t.run_id = p.run_id;

CREATE OR REPLACE VIEW answers.decisions AS
SELECT d.* EXCLUDE (ground), coalesce(r.is_applied, false) AS is_applied, r.another_look
FROM _store.decisions_in_force(2147483647) AS d
LEFT JOIN _store.review_decisions AS r
    ON r.decision_id = d.decision_id AND r.run_id = (SELECT max(run_id) FROM _store.runs WHERE kind = 'assessment');
