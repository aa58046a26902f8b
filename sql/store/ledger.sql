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

-- name: entries
SELECT * FROM _store.ledger ORDER BY entry_id;

-- name: owners
SELECT DISTINCT * FROM ({tables});

-- name: owners_in
SELECT {name}, {owner} FROM _store.{table}

-- name: owned_rows
SELECT * FROM _store.{table} WHERE {owner} IS NOT DISTINCT FROM {number} ORDER BY row_id;

-- name: only_rows
SELECT * FROM _store.{table} QUALIFY count(*) OVER (PARTITION BY {owner}) = 1 AND row_id = 1 AND {owner} IS NOT NULL;

-- name: unit_names
SELECT unit_id, concat_ws(', ', stock, population, nullif(run_timing, ''), nullif(esu, '')) FROM _store.units;

-- name: table_definitions
SELECT table_name, list(column_name || ' ' || data_type ORDER BY column_index)::VARCHAR FROM duckdb_columns()
WHERE database_name = 'viability' AND schema_name = '_store' AND table_oid IN (SELECT table_oid FROM duckdb_tables())
GROUP BY table_name;

-- name: view_definitions
SELECT schema_name || '.' || view_name, sql FROM duckdb_views() WHERE database_name = 'viability' AND NOT internal
UNION ALL
SELECT schema_name || '.' || function_name, parameters::VARCHAR || macro_definition FROM duckdb_functions()
WHERE database_name = 'viability';

-- name: spare_memory
-- A run's rows can go to disk as they come, and are no slower for it.
SET memory_limit = '400MB';
