-- Populations whose rating hangs on a choice of survey, a missing count or a missing wild share, and what would settle it.
SELECT p.esu, p.population, p.run_timing, p.rating, k.hangs_on, string_agg(n.note, '; ' ORDER BY n.position) AS why,
    k.to_settle_it
FROM review_populations AS p
JOIN review_notes AS n USING (run_id, population_id)
JOIN (VALUES
    (['rests_on_reference', 'newer_counts_left_out', 'rise_across_surveys'], 'a choice of survey',
        'Run the surveys side by side for some years, or record which one to trust.'),
    (['rests_on_other_survey'], 'a missing count', 'Find the reference survey''s own counts for the years that it lacks.'),
    (['no_counts', 'few_recent_counts', 'not_current', 'stale', 'under_goal_lately'], 'a missing count',
        'Count it in at least three of five years.'),
    (['hatchery_total', 'hatchery_on_record', 'once_hatchery', 'rests_on_filled_shares', 'zero_share_as_blank'],
        'a missing wild share', 'Sample its spawners for hatchery marks each year.')
) AS k(kinds, hangs_on, to_settle_it) ON list_contains(k.kinds, n.kind)
WHERE run_id = $run AND p.rating IS DISTINCT FROM 'no goal'
    AND (n.kind <> 'rests_on_reference' OR p.rating IS NULL OR n.moves_rating IS DISTINCT FROM false)
GROUP BY p.population_id, p.esu, p.population, p.run_timing, p.rating, k.hangs_on, k.to_settle_it
ORDER BY p.rating IS DISTINCT FROM 'undetermined', p.esu, p.population, p.run_timing, k.hangs_on, k.to_settle_it;
