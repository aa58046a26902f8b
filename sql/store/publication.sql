-- name: is_possible
SELECT count(*) > 0 FROM duckdb_tables()
WHERE database_name = 'viability' AND schema_name = '_store' AND table_name = 'publication';

-- name: record
SELECT * FROM _store.publication;

-- name: attach_original
ATTACH {path} AS original (TYPE duckdb, READ_ONLY);

-- name: choose
CREATE TEMPORARY TABLE chosen_runs AS SELECT run_id, load_id FROM original._store.runs
WHERE NOT $is_tagged_only OR run_id IN (SELECT run_id FROM original._store.tags);

-- name: chosen
SELECT count(*) FROM chosen_runs;

-- name: describe
INSERT INTO _store.publication
SELECT $copy_of, $published_at, $published_by, $is_tagged_only, $has_source_files,
    coalesce(CASE WHEN $is_tagged_only THEN (SELECT max(load_id) FROM chosen_runs)
        ELSE (SELECT max(load_id) FROM original._store.loads) END, 0),
    (SELECT arg_max(digest, entry_id) FROM original._store.ledger);

-- name: copy_of_run_id
INSERT INTO _store.{table} SELECT * FROM original._store.{table} WHERE run_id IN (SELECT run_id FROM chosen_runs);

-- name: copy_of_load_id
INSERT INTO _store.{table} SELECT * FROM original._store.{table}
WHERE load_id <= (SELECT last_load_id FROM _store.publication);

-- name: copy_source_files
-- A path can say who or what a file is from. Its SHA-256 stands in, which is all of it that the digest takes in.
INSERT INTO _store.source_files
SELECT f.* REPLACE (
    CASE WHEN p.has_source_files THEN f.content END AS content,
    CASE WHEN p.has_source_files OR regexp_matches(f.location, '^(?i)https?://') THEN f.location
        ELSE 'withheld:' || sha256(f.location) END AS location
)
FROM original._store.source_files AS f, _store.publication AS p WHERE f.load_id <= p.last_load_id;

-- name: copy_whole
INSERT INTO _store.{table} SELECT * FROM original._store.{table};

-- name: tagged_runs
SELECT DISTINCT run_id FROM _store.tags;

-- name: review_only
SELECT run_id FROM runs WHERE is_review_only ORDER BY run_id;
