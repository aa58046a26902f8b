-- name: head
SELECT coalesce(max(entry_id), 0), coalesce(arg_max(digest, entry_id), ''),
    coalesce(max(subject_id) FILTER (kind = $kind), 0)
FROM _store.ledger;

-- name: add_entry
INSERT INTO _store.ledger (entry_id, kind, subject_id, manifest, results_digest, previous_digest, digest)
VALUES ($entry_id, $kind, $subject_id, $manifest, $results_digest, $previous_digest, $digest);

-- name: no_rows
SELECT * FROM _store.{table} LIMIT 0;

-- name: add_rows
INSERT INTO _store.{table} BY NAME SELECT * FROM new_rows;
