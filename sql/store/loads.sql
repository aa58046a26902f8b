-- name: newest
SELECT coalesce(max(load_id), 0) FROM _store.loads;

-- name: counts
SELECT * FROM _store.rows_in_force($load_id) ORDER BY stock_id, year;

-- name: known_stocks
SELECT stock_id, max(esu) AS esu, arg_max(stock, load_id) AS stock, max(run_timing) AS run_timing, max(species) AS species,
    max(survey_method) AS survey_method
FROM _store.source_rows
WHERE disposition = 'accepted' AND load_id IN (SELECT load_id FROM _store.loads_in_force(2147483647))
GROUP BY stock_id;

-- name: files_in_force
SELECT sha256, rows_digest, load_id, source_file, location FROM _store.source_files
WHERE is_goals IS NULL AND load_id IN (SELECT load_id FROM _store.loads_in_force(2147483647)) ORDER BY load_id;

-- name: goal_files_in_force
SELECT source_file, sha256, rows_digest, load_id FROM _store.source_files
SEMI JOIN _store.goal_files_in_force(2147483647) USING (load_id, file_number) ORDER BY load_id, file_number;

-- name: goals_at
SELECT * FROM goals_at($load_id);

-- name: age_files_in_force
SELECT source_file, sha256, rows_digest, load_id FROM _store.source_files
SEMI JOIN _store.age_files_in_force(2147483647) USING (load_id, file_number) ORDER BY load_id, file_number;

-- name: ages_at
SELECT * FROM _store.ages_at($load_id);

-- name: listing
SELECT l.load_id, l.kind, l.is_in_force, strftime(l.created_at, '%Y-%m-%d %H:%M:%S') AS created_at, l.created_by,
    coalesce('load ' || l.withdrawn_load_id, (
        SELECT string_agg(source_file, ', ' ORDER BY file_number) FROM source_files WHERE load_id = l.load_id
    )) AS subject,
    l.label
FROM loads AS l ORDER BY l.load_id;

-- name: one
SELECT kind, (SELECT max(load_id) FROM _store.loads WHERE withdrawn_load_id = $load_id) AS withdrawn_by
FROM _store.loads WHERE load_id = $load_id;

-- name: counts_at
SELECT * FROM _store.marked_counts($load_id, $last_id) ORDER BY esu, stock, run_timing, year;

-- name: files_at
SELECT * EXCLUDE (rows_digest, row_id, row_check) FROM _store.source_files
SEMI JOIN _store.files_in_force($load_id) USING (load_id, file_number) ORDER BY load_id, file_number;

-- name: findings_at
SELECT * EXCLUDE (row_id, row_check) FROM _store.quality_findings
WHERE load_id IN (SELECT load_id FROM _store.loads_in_force($load_id)) ORDER BY load_id, row_id;

-- name: digest
SELECT max(digest) FROM _store.ledger WHERE kind = 'load' AND subject_id = $load_id;

-- name: names_in_force
SELECT source_file FROM _store.source_files SEMI JOIN _store.files_in_force(2147483647) USING (load_id, file_number);

-- name: files_withdrawn
SELECT sha256, max(load_id) FROM _store.source_files
WHERE load_id IN (SELECT withdrawn_load_id FROM _store.loads) GROUP BY sha256;

-- name: changes_since
-- A load that came and was withdrawn again is no change.
WITH withdrawn AS (SELECT withdrawn_load_id AS load_id FROM _store.loads WHERE load_id > $load_id AND withdrawn_load_id IS NOT NULL)
SELECT DISTINCT is_goals, load_id <= $load_id AS is_withdrawn FROM _store.source_files
WHERE (load_id > $load_id) <> (load_id IN (FROM withdrawn))
ORDER BY is_withdrawn, is_goals DESC NULLS FIRST;

-- name: kept
SELECT DISTINCT kept FROM _store.rows_in_force($load_id) WHERE kept IS NOT NULL;

-- name: corrections
-- They outlast a replacement of the counts, whose file may have the old values as well.
SELECT load_id, stock_id, year, old_count, corrected_count, correction_reason FROM _store.corrected_counts
WHERE load_id IN (SELECT load_id FROM _store.loads_standing($load_id)) ORDER BY load_id, row_id;

-- name: corrected_at
SELECT * FROM corrected_counts WHERE load_id IN (SELECT load_id FROM _store.loads_standing($load_id)) ORDER BY ALL;
