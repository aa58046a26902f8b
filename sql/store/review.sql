-- name: populations
SELECT * EXCLUDE (run_id) FROM review_populations WHERE run_id = $run_id
ORDER BY esu = '', esu, population, run_timing, population_id;

-- name: groups
SELECT * EXCLUDE (run_id) FROM review_groups WHERE run_id = $run_id ORDER BY esu, mpg;

-- name: notes
SELECT population_id, kind, is_concern, is_general, note, brief FROM review_notes WHERE run_id = $run_id
ORDER BY population_id, position;

-- name: left_out
SELECT * EXCLUDE (run_id) FROM review_left_out WHERE run_id = $run_id ORDER BY esu, population, run_timing;

-- name: years
SELECT * EXCLUDE (run_id) FROM review_years WHERE run_id = $run_id AND list_contains($population_ids, population_id)
ORDER BY population_id, year;
