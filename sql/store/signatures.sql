-- name: listing
-- The digest comes from the ledger, which a published copy has even for the runs that it leaves out.
SELECT s.*, e.digest AS run_digest
FROM _store.signatures AS s LEFT JOIN _store.ledger AS e ON e.kind = 'run' AND e.subject_id = s.run_id
WHERE $run_id IS NULL OR s.run_id = $run_id ORDER BY s.signature_id;

-- name: of_absent_runs
SELECT DISTINCT run_id FROM _store.signatures WHERE run_id NOT IN (SELECT run_id FROM _store.runs) ORDER BY run_id;
