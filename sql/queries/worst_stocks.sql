-- The 25 stocks in the worst state: those of concern first, then by risk of decline.
SELECT esu, stock, run_timing, status, lambda_median, lambda_low, lambda_high, decline_risk, last_year, last_count,
    concern_reason
FROM stock_status
WHERE run_id = $run AND (is_concern OR status <> 'unclassified')
ORDER BY status = 'no_recent_fish' DESC, is_concern DESC, decline_risk DESC NULLS LAST, esu, stock, run_timing
LIMIT 25;
