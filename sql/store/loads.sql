-- name: newest
SELECT coalesce(max(load_id), 0) FROM _store.loads;

-- name: counts
SELECT * FROM _store.rows_in_force($load_id) ORDER BY stock_id, year;

-- name: known_stocks
SELECT stock_id, max(esu) AS esu, max(stock) AS stock, max(run_timing) AS run_timing, max(species) AS species,
    max(survey_method) AS survey_method
FROM _store.source_rows
WHERE disposition = 'accepted' AND load_id IN (SELECT load_id FROM _store.loads_in_force(2147483647))
GROUP BY stock_id;

-- name: files_in_force
SELECT sha256, rows_digest, load_id FROM _store.source_files
WHERE load_id IN (SELECT load_id FROM _store.loads_in_force(2147483647)) ORDER BY load_id;
