-- name: scores
SELECT * FROM backtest_scores WHERE run_id = $run_id ORDER BY brier, crps, method;

-- name: declines
SELECT * FROM backtest_calibration WHERE run_id = $run_id AND breakdown = 'threshold' ORDER BY threshold DESC;

-- name: foreseen
SELECT * FROM backtest_calibration WHERE run_id = $run_id AND breakdown = 'outcome'
QUALIFY threshold = min(threshold) OVER () ORDER BY expected_share DESC, method;

-- name: checks
SELECT * FROM backtest_checks WHERE run_id = $run_id ORDER BY segment_years, check_name <> 't', check_name;

-- name: regimes
SELECT * FROM backtest_regimes WHERE run_id = $run_id ORDER BY year;
