-- The decisions that applied once a given one had been made.
CREATE OR REPLACE MACRO _store.decisions_in_force(last_id) AS TABLE
SELECT * EXCLUDE (revokes, software_version, row_id, row_check) FROM _store.analyst_decisions
WHERE kind <> 'revoke' AND decision_id <= last_id AND decision_id NOT IN (
    SELECT revokes FROM _store.analyst_decisions WHERE kind = 'revoke' AND decision_id <= last_id
);

CREATE OR REPLACE VIEW analyst_decisions AS
SELECT * EXCLUDE (row_id, row_check),
    decision_id IN (SELECT decision_id FROM _store.decisions_in_force(2147483647)) AS is_in_force
FROM _store.analyst_decisions;
