-- name: life_histories
SELECT * FROM estimator_life_histories WHERE run_id = $run_id ORDER BY life_history;

-- name: performance
SELECT * FROM estimator_performance WHERE run_id = $run_id ORDER BY life_history, series_years, method;

-- name: rankings
SELECT * FROM estimator_rankings WHERE run_id = $run_id ORDER BY life_history, series_years, method;
