-- name: size
SELECT count(*), coalesce(max(row_id), 0) FROM _store.{table} WHERE run_id = $run_id;

-- name: rows
SELECT * EXCLUDE (run_id, row_check) FROM {rows} WHERE run_id = $run_id ORDER BY row_id;

-- name: rows_of_units
SELECT * EXCLUDE (run_id, row_check) FROM {rows}
WHERE run_id = $run_id AND unit_id IN (SELECT unnest($unit_ids)) ORDER BY row_id;

-- name: rows_numbered
SELECT * EXCLUDE (run_id, row_check) FROM {rows}
WHERE run_id = $run_id AND row_id IN (SELECT unnest($row_ids)) ORDER BY row_id;

-- name: corrected_units
WITH counts AS (FROM _store.rows_in_force($load_id)), units AS (FROM _store.units WHERE run_id = $run_id)
FROM ({query});
