-- How many stocks in each ESU are expected to decline severely, under the headline method. Series of the same fish count once.
SELECT g.esu, g.threshold, g.horizon_years, g.n_stocks, g.expected_stocks, g.expected_stocks_low,
    g.expected_stocks_high, g.n_no_recent_fish
FROM group_risks AS g SEMI JOIN unit_status AS s
    ON s.run_id = g.run_id AND s.window_name = g.window_name AND s.method = g.method AND NOT s.is_fallback
    AND s.decline_threshold = g.threshold AND s.decline_horizon_years = g.horizon_years
WHERE g.run_id = $run AND g.level = 'esu' AND g.metric = 'decline_within' AND g.hatchery_effectiveness IS NULL
ORDER BY g.expected_stocks DESC;
