-- name: attach
ATTACH {path} AS viability (TYPE duckdb, {options});
USE viability;

-- name: lock_down
SET enable_external_access = false;
SET lock_configuration = true;

-- name: little_memory
-- For our own queries within a run. Each thread needs some memory that cannot go to disk.
SET memory_limit = '500MB';
SET threads = least(2, current_setting('threads'));

-- name: for_scratch_file
-- Each of thousands of comments would wake other threads, and be logged only to be checkpointed at once.
SET threads = 1;
SET wal_autocheckpoint = '0B';

-- name: checkpoint
CHECKPOINT viability;

-- name: is_ours
SELECT count(*) > 0 FROM duckdb_tables()
WHERE database_name = 'viability' AND schema_name = '_store' AND table_name = 'migrations';

-- name: migrations
SELECT version, name FROM _store.migrations ORDER BY version;

-- name: record_migration
INSERT INTO _store.migrations VALUES ($version, $name);

-- name: tables
SELECT table_name, list(column_name ORDER BY column_index) FROM duckdb_columns()
WHERE database_name = 'viability' AND schema_name = '_store'
    AND table_oid IN (SELECT table_oid FROM duckdb_tables())
GROUP BY table_name ORDER BY table_name;

-- name: relations
SELECT schema_name, table_name, table_oid IN (SELECT table_oid FROM duckdb_tables()) AS is_table,
    list(column_name ORDER BY column_index)
FROM duckdb_columns()
WHERE database_name = 'viability' AND schema_name IN ('main', 'latest', 'answers', '_store') AND NOT internal
GROUP BY schema_name, table_name, table_oid ORDER BY schema_name, table_name;

-- name: comment
COMMENT ON {kind} {target} IS {text};

-- name: with_derived_column
(SELECT * REPLACE (coalesce({column}, {formula}) AS {column}) FROM {rows})

-- name: view_of_units
CREATE OR REPLACE VIEW main.{name} AS
SELECT u.* EXCLUDE (unit_id, population, population_id), r.* EXCLUDE (run_id, unit_id, row_id, row_check),
    u.population, u.population_id
FROM {rows} AS r JOIN _store.unit_names AS u ON u.run_id = r.run_id AND u.unit_id = r.unit_id;

-- name: view_of_table
CREATE OR REPLACE VIEW main.{name} AS SELECT * EXCLUDE (row_id, row_check) FROM {rows};

-- name: latest_of_runs
CREATE OR REPLACE VIEW latest.{name} AS
SELECT * FROM main.{name} WHERE run_id = (SELECT max(run_id) FROM _store.runs WHERE kind = {kind});

-- name: answers_of_newest
CREATE OR REPLACE VIEW answers.{name} AS
SELECT * EXCLUDE (run_id) FROM main.{table}
WHERE run_id = (SELECT max(run_id) FROM _store.runs WHERE kind = 'assessment');

-- name: latest_of_loads
CREATE OR REPLACE VIEW latest.{name} AS
SELECT * FROM main.{name}
WHERE load_id IN (SELECT load_id FROM _store.loads_in_force((SELECT last_load_id FROM _store.latest_load)));

-- name: back_up
ATTACH {path} AS backup (TYPE duckdb, {options});
COPY FROM DATABASE viability TO backup;
DETACH backup;
