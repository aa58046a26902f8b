-- name: of_run
SELECT * FROM track_record WHERE run_id = $run_id
UNION ALL BY NAME
SELECT * FROM backtest_track_record WHERE run_id = $run_id
ORDER BY claim, subset, horizon_years;

-- name: quasi_extinction
SELECT * FROM backtest_track_record WHERE run_id = $run_id AND claim = 'quasi_extinction'
ORDER BY horizon_years DESC, subset <> 'gompertz';

-- name: has_outlook
SELECT count(*) > 0 FROM _store.stock_status WHERE run_id = $run_id AND (outlook_year IS NOT NULL OR outlook_note IS NOT NULL);
