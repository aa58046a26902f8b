-- name: populations
SELECT * EXCLUDE (run_id) FROM review_populations WHERE run_id = $run_id
ORDER BY esu = '', esu, population, run_timing, population_id;

-- name: groups
SELECT * EXCLUDE (run_id) FROM review_groups WHERE run_id = $run_id ORDER BY esu, mpg, level, name;

-- name: notes
SELECT * EXCLUDE (run_id) FROM review_notes WHERE run_id = $run_id
ORDER BY population_id, position;

-- name: left_out
SELECT * EXCLUDE (run_id) FROM review_left_out WHERE run_id = $run_id ORDER BY esu, population, run_timing;

-- name: years
SELECT * EXCLUDE (run_id) FROM review_years
WHERE run_id = $run_id AND coalesce(list_contains($population_ids::BIGINT[], population_id), true)
ORDER BY population_id, year;

-- name: ratings
SELECT * EXCLUDE (run_id, row_id, row_check) FROM _store.review_ratings WHERE run_id = $run_id ORDER BY row_id;

-- name: measures
SELECT * EXCLUDE (run_id, row_id, row_check) FROM _store.review_measures WHERE run_id = $run_id ORDER BY row_id;

-- name: decisions
SELECT * EXCLUDE (run_id) FROM review_decisions WHERE run_id = $run_id ORDER BY decision_id;

-- name: left_out_counts
SELECT stock_id, year, count, excluded_by FROM _store.marked_counts($load_id, $last_id)
WHERE is_excluded ORDER BY stock_id, year;

-- name: priors
SELECT method, weight, n_stocks FROM _store.review_priors WHERE run_id = $run_id ORDER BY row_id;

-- name: totals
SELECT * EXCLUDE (run_id, row_id, row_check) FROM _store.review_totals WHERE run_id = $run_id ORDER BY row_id;

-- name: total_members
SELECT * EXCLUDE (run_id, row_id, row_check) FROM _store.review_total_members WHERE run_id = $run_id ORDER BY row_id;

-- name: year_values
SELECT * EXCLUDE (run_id) FROM review_year_values WHERE run_id = $run_id;

-- name: rating_years
SELECT * EXCLUDE (run_id, row_id, row_check) FROM _store.review_rating_years WHERE run_id = $run_id ORDER BY year, row_id;

-- name: broods
SELECT * EXCLUDE (run_id) FROM review_broods
WHERE run_id = $run_id AND list_contains($population_ids::BIGINT[], population_id) ORDER BY population_id, year;
