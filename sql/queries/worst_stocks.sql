-- The 25 stocks in the worst state: those of concern first, then by how little of their baseline is left.
SELECT esu, stock, run_timing, status, lambda_median, lambda_low, lambda_high, decline_risk, last_year, last_count,
    concern_reason, recent_abundance, share_of_baseline, wild_share_of_baseline, change, outlook_low, outlook_high,
    outlook_p_under_threshold, caution, same_fish_as
FROM unit_status
WHERE run_id = $run AND survey_of IS NULL AND (is_concern OR status <> 'unclassified' OR change IS NOT NULL)
ORDER BY status = 'no_recent_fish' DESC, is_concern DESC, last_count = 0 DESC,
    coalesce(least(share_of_baseline, wild_share_of_baseline), 1 + change) NULLS LAST,
    status = 'declining' DESC, decline_risk DESC NULLS LAST, esu, stock, run_timing
LIMIT 25;
