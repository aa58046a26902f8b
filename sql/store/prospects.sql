-- What the report and `explain` say of stock-recruit curves: one window and hatchery effectiveness, for some ESUs.

-- name: fits
SELECT * FROM recruitment_fits
WHERE run_id = $run_id AND list_contains($esus, esu) AND window_name = $window_name
    AND hatchery_effectiveness = $effectiveness
ORDER BY stock_id, rank;

-- name: benchmarks
SELECT * FROM benchmarks
WHERE run_id = $run_id AND list_contains($esus, esu) AND window_name = $window_name
    AND hatchery_effectiveness = $effectiveness
ORDER BY stock_id, model, is_bias_corrected;

-- name: risks
SELECT stock_id, metric, threshold, horizon_years, probability, flags FROM risks
WHERE run_id = $run_id AND list_contains($esus, esu) AND window_name = $window_name
    AND hatchery_effectiveness = $effectiveness AND method = 'recruitment'
    AND metric IN ('quasi_extinction', 'decline_within')
ORDER BY stock_id, metric, threshold, horizon_years;

-- name: broods
SELECT p.stock_id, year, parents, recruits, log_alpha_seen, log_alpha, log_alpha_low, log_alpha_high
FROM brood_productivity AS p JOIN brood_table USING (run_id, stock_id, year)
WHERE run_id = $run_id AND list_contains($esus, p.esu) AND window_name = $window_name
    AND hatchery_effectiveness = $effectiveness
ORDER BY p.stock_id, year;

-- name: yields
SELECT stock_id, model, is_bias_corrected, escapement, p_yield_70, p_yield_80, p_yield_90 FROM yield_profiles
WHERE run_id = $run_id AND list_contains($esus, esu) AND window_name = $window_name
    AND hatchery_effectiveness = $effectiveness
ORDER BY stock_id, model, escapement;

-- name: harvest
SELECT stock_id, year, harvest_rate FROM brood_table
WHERE run_id = $run_id AND list_contains($esus, esu) AND harvest_rate IS NOT NULL ORDER BY stock_id, year;

-- name: what_ifs
SELECT stock_id, scenario, method, hatchery_effectiveness, metric, threshold, horizon_years, probability,
    baseline_probability, median_spawners, baseline_median_spawners, status, flags
FROM what_ifs
WHERE run_id = $run_id AND list_contains($esus, esu) AND coalesce(metric IN ('quasi_extinction', 'decline_within'), true)
ORDER BY stock_id, scenario, metric, threshold, horizon_years;
