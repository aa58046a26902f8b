-- name: years
SELECT * FROM rapid_status
WHERE run_id = $run_id AND coalesce(stock_id = $stock_id, true) ORDER BY esu = '', esu, stock, run_timing, year;
