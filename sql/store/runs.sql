-- name: newest
SELECT max(run_id) FROM _store.runs WHERE kind = coalesce($kind, kind);

-- name: one
SELECT * FROM runs WHERE run_id = $run_id;

-- name: listing
SELECT run_id, kind, label, strftime(created_at, '%Y-%m-%d %H:%M:%S') AS created_at, created_by, load_id, digest
FROM runs ORDER BY run_id;

-- name: status
SELECT * FROM stock_status WHERE run_id = $run_id ORDER BY esu, stock, run_timing;
