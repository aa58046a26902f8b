-- after: result views
CREATE SCHEMA IF NOT EXISTS answers;

CREATE OR REPLACE VIEW answers.history AS
SELECT p.run_id, t.tags, p.* EXCLUDE (run_id)
FROM main.review_populations AS p
LEFT JOIN (SELECT run_id, string_agg(tag, ', ' ORDER BY tag_id) AS tags FROM _store.tags GROUP BY run_id) AS t
    ON t.run_id = p.run_id;
