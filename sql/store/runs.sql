-- name: newest
SELECT max(run_id) FROM _store.runs WHERE kind = coalesce($kind, kind);

-- name: one
SELECT * FROM runs WHERE run_id = $run_id;

-- name: listing
SELECT run_id, kind, label, (SELECT string_agg(tag, ', ' ORDER BY tag_id) FROM tags WHERE run_id = r.run_id) AS tags,
    (SELECT string_agg(CASE WHEN signature IS NULL THEN 'unverified: ' ELSE 'key unchecked: ' END
        || signer || ' (' || role || ')', '; ' ORDER BY signature_id)
    FROM signatures WHERE run_id = r.run_id AND contains(statement, chr(10) || 'digest: ' || r.digest)) AS signed_by,
    strftime(created_at, '%Y-%m-%d %H:%M:%S') AS created_at, created_by, load_id, digest,
    is_review_only
FROM runs AS r ORDER BY run_id;

-- name: status
SELECT * FROM stock_status WHERE run_id = $run_id ORDER BY esu, stock, run_timing;

-- name: made_at
SELECT run_id, digest, results_digest FROM runs
WHERE created_at = $created_at AND flow_run_id IS NOT DISTINCT FROM $flow_run_id AND settings = $settings;

-- name: tagged
SELECT max(run_id) FROM _store.tags WHERE lower(tag) = lower($tag);

-- name: previous
SELECT max(run_id) FROM _store.runs WHERE kind = 'assessment' AND run_id < $run_id;

-- name: view_rows
SELECT * FROM main.{view} WHERE run_id = $run_id;

-- name: prior
SELECT weight, n_stocks FROM _store.pooled_prior WHERE run_id = $run_id ORDER BY position;
