-- What the report and `explain` say of stock-recruit curves: one window and hatchery effectiveness, for some ESUs.

-- name: fits
SELECT * REPLACE (coalesce(stock_id, population_id) AS stock_id) FROM recruitment_fits
WHERE run_id = $run_id AND list_contains($esus, esu) AND window_name = $window_name
    AND hatchery_effectiveness = $effectiveness
ORDER BY stock_id, rank;

-- name: benchmarks
SELECT * REPLACE (coalesce(stock_id, population_id) AS stock_id) FROM benchmarks
WHERE run_id = $run_id AND list_contains($esus, esu) AND window_name = $window_name
    AND hatchery_effectiveness = $effectiveness
ORDER BY stock_id, model, is_bias_corrected;

-- name: risks
SELECT coalesce(stock_id, population_id) AS stock_id, metric, threshold, horizon_years, probability, flags FROM risks
WHERE run_id = $run_id AND list_contains($esus, esu) AND window_name = $window_name
    AND hatchery_effectiveness = $effectiveness AND method = 'recruitment'
    AND metric IN ('quasi_extinction', 'decline_within')
ORDER BY stock_id, metric, threshold, horizon_years;

-- name: broods
SELECT coalesce(p.stock_id, p.population_id) AS stock_id, year, parents, recruits, log_alpha_seen, log_alpha, log_alpha_low, log_alpha_high
FROM brood_productivity AS p JOIN brood_table AS b USING (run_id, year)
WHERE run_id = $run_id AND coalesce(p.stock_id, p.population_id) = coalesce(b.stock_id, b.population_id)
    AND list_contains($esus, p.esu) AND window_name = $window_name
    AND hatchery_effectiveness = $effectiveness
ORDER BY 1, year;

-- name: yields
SELECT coalesce(stock_id, population_id) AS stock_id, model, is_bias_corrected, escapement, p_yield_70, p_yield_80, p_yield_90 FROM yield_profiles
WHERE run_id = $run_id AND list_contains($esus, esu) AND window_name = $window_name
    AND hatchery_effectiveness = $effectiveness
ORDER BY stock_id, model, escapement;

-- name: harvest
SELECT coalesce(stock_id, population_id) AS stock_id, year, harvest_rate FROM brood_table
WHERE run_id = $run_id AND list_contains($esus, esu) AND harvest_rate IS NOT NULL ORDER BY stock_id, year;

-- name: what_ifs
SELECT coalesce(stock_id, population_id) AS stock_id, scenario, method, hatchery_effectiveness, metric, threshold, horizon_years, probability,
    baseline_probability, median_spawners, baseline_median_spawners, status, flags
FROM what_ifs
WHERE run_id = $run_id AND list_contains($esus, esu) AND coalesce(metric IN ('quasi_extinction', 'decline_within'), true)
ORDER BY stock_id, scenario, metric, threshold, horizon_years;
