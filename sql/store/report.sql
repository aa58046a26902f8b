-- Runs of format 19 and earlier kept three facts only in words, which are now frozen. The first two statements recover
-- them for those runs alone. Nothing else may read a conclusion from its words.

-- name: stocks
-- Here and below, a population goes by its population_id as a stock does by its stock_id.
SELECT s.* REPLACE (
        if(is_in_words, contains(s.outlook_note, 'heed the low end'), s.may_fall_further) AS may_fall_further,
        if(is_in_words AND starts_with(s.change_note, 'the change starts'), split_part(s.change_note, '; ', 1), s.change_start_note)
            AS change_start_note
    ),
    u.species, u.is_salmon, u.count_type, u.generation_years, u.generation_source, u.first_year, u.n_counts,
    u.recovery_target, coalesce(u.stock_name, u.population) AS stock_name
FROM unit_status AS s JOIN units AS u ON u.run_id = s.run_id AND coalesce(u.stock_id, u.population_id) = s.stock_id,
    (SELECT coalesce(format_version, 7) <= 19 AS is_in_words FROM runs WHERE run_id = $run_id)
WHERE s.run_id = $run_id ORDER BY s.esu = '', s.esu, s.stock, s.run_timing, s.stock_id;

-- name: criteria
SELECT coalesce(stock_id, population_id) AS stock_id, rule_set, rule, description, value, round(value, 4) AS rounded_value,
    verdict, is_concern, is_robust, reason, if(is_in_words, starts_with(reason, 'in doubt'), is_in_doubt) AS is_in_doubt,
    verdict = 'not met' AND EXISTS (
        FROM criteria_alternatives way
        WHERE way.run_id = $run_id AND way.alternative = 'stated' AND way.verdict = 'met'
            AND (way.rule_set, way.rule) = (criteria.rule_set, criteria.rule)
            AND coalesce(way.stock_id, way.population_id) = coalesce(criteria.stock_id, criteria.population_id)
    ) AS is_outvoted
FROM criteria, (SELECT coalesce(format_version, 7) <= 19 AS is_in_words FROM runs WHERE run_id = $run_id)
WHERE run_id = $run_id AND list_contains($esus, esu) ORDER BY stock_id, rule_set, rule;

-- name: companions
SELECT * FROM runs
WHERE kind <> 'assessment'
ORDER BY if(kind = 'backtest', load_id, 0), run_id;

-- name: loads_in_force
-- Those with counts: no test of the methods rests on goals.
SELECT load_id FROM _store.loads_in_force($load_id) WHERE load_id IN (SELECT load_id FROM source_files WHERE is_goals IS NULL);

-- name: tags
SELECT tag FROM tags WHERE run_id = $run_id ORDER BY tag_id;

-- name: sources
SELECT * FROM source_files
SEMI JOIN _store.files_in_force($load_id) USING (load_id, file_number) ORDER BY load_id, file_number;

-- name: findings
SELECT stock_id, severity, rule, message, arg_max(stock, load_id) AS stock, arg_max(esu, load_id) AS esu,
    arg_max(run_timing, load_id) AS run_timing, arg_max(source_file, load_id) AS source_file,
    arg_max(sheet, load_id) AS sheet, arg_max(source_row, load_id) AS source_row
FROM quality_findings
WHERE load_id IN (SELECT load_id FROM _store.loads_in_force($load_id)) AND coalesce(year <= $last_year OR severity = 'error', true)
GROUP BY stock_id, severity, rule, message, CASE WHEN severity = 'error' THEN (source_file, sheet, source_row) END
ORDER BY severity, rule, esu, stock, run_timing, source_file, source_row;

-- Those below are limited to the ESUs that get pages.

-- name: counts
-- A known error is drawn as the 95% range of a lognormal count.
SELECT stock_id, year, count, count * frac_wild AS wild,
    count / exp(1.96 * sqrt(ln(1 + count_cv ** 2))) AS count_low, count * exp(1.96 * sqrt(ln(1 + count_cv ** 2))) AS count_high
FROM (
    SELECT stock_id, esu, year, count, count_cv, frac_wild
    FROM _store.marked_counts($load_id, (SELECT last_decision_id FROM _store.runs WHERE run_id = $run_id))
    WHERE year <= $last_year AND NOT is_excluded
    UNION ALL
    SELECT population_id, esu, year, count, count_cv, frac_wild FROM population_counts WHERE run_id = $run_id
)
WHERE list_contains($esus, esu) ORDER BY stock_id, year;

-- name: surveys
SELECT s.population_id AS stock_id, member_id, member, s.first_year, s.last_year, treatment, scale, u.count_type
FROM population_surveys AS s JOIN units AS u ON u.run_id = s.run_id AND u.stock_id = s.member_id
WHERE s.run_id = $run_id AND list_contains($esus, s.esu) ORDER BY 1, s.first_year, member, member_id;

-- name: categories
SELECT * REPLACE (coalesce(stock_id, population_id) AS stock_id) FROM decline_categories
WHERE run_id = $run_id AND list_contains($esus, esu)
ORDER BY stock_id, criterion LIKE 'COSEWIC%', criterion DESC,
    list_position(['CR', 'EN', 'VU', 'LC', 'endangered', 'threatened', 'neither'], category);

-- name: smoothed
SELECT coalesce(stock_id, population_id) AS stock_id, year, total, total_low, total_high, CASE WHEN NOT is_share_extrapolated THEN wild END AS wild
FROM smoothed_abundance
WHERE run_id = $run_id AND list_contains($esus, esu) AND window_name = $window_name AND NOT is_extrapolated
ORDER BY stock_id, year;

-- name: estimates
SELECT coalesce(stock_id, population_id) AS stock_id, method, hatchery_effectiveness, lambda_median, lambda_low, lambda_high, p_declining, sigma2_process,
    sigma2_nonprocess, status, flags
FROM estimates
WHERE run_id = $run_id AND list_contains($esus, esu) AND window_name = $window_name AND level IN ('stock', 'population')
ORDER BY stock_id, method, hatchery_effectiveness;

-- name: moving
SELECT s.stock_id, e.end_year, e.lambda_median, e.lambda_low, e.lambda_high
FROM estimates AS e JOIN unit_status AS s USING (run_id)
WHERE run_id = $run_id AND s.stock_id = coalesce(e.stock_id, e.population_id) AND e.method = coalesce($method, s.method)
    AND list_contains($esus, e.esu) AND e.window_name = 'moving' AND e.status = 'ok'
    AND hatchery_effectiveness IS NULL
ORDER BY s.stock_id, e.end_year;

-- name: risks
SELECT s.stock_id, r.method, metric, threshold, horizon_years, probability, probability_low, probability_high, r.flags
FROM risks AS r JOIN unit_status AS s USING (run_id, window_name)
WHERE run_id = $run_id AND s.stock_id = coalesce(r.stock_id, r.population_id)
    AND list_contains($esus, r.esu) AND hatchery_effectiveness IS NULL
    AND r.method IN (s.method, 'pooled') AND s.method IS NOT NULL AND metric NOT IN ('decline_at', 'decline_ever')
ORDER BY s.stock_id, r.method <> s.method, metric, threshold, horizon_years;

-- name: support
SELECT coalesce(stock_id, population_id) AS stock_id, prior, p_below_090, p_090_to_095, p_095_to_100, p_above_100, flags FROM data_support
WHERE run_id = $run_id AND list_contains($esus, esu) AND window_name = $window_name AND level IN ('stock', 'population')
    AND hatchery_effectiveness IS NULL
ORDER BY stock_id, prior;

-- name: indicators
SELECT coalesce(stock_id, population_id) AS stock_id, indicator, list(year ORDER BY year) AS years, list(round(100 * decline) ORDER BY year) AS percents
FROM indicators WHERE run_id = $run_id AND list_contains($esus, esu) GROUP BY ALL ORDER BY stock_id, indicator;

-- name: indicator_names
SELECT * FROM indicator_definitions ORDER BY indicator;

-- name: alternatives
SELECT coalesce(stock_id, population_id) AS stock_id, rule_set, rule, alternative, value, verdict, hatchery_effectiveness FROM criteria_alternatives
WHERE run_id = $run_id AND list_contains($esus, esu) ORDER BY stock_id, rule_set, rule, alternative <> 'stated', alternative;

-- name: forecasts
SELECT coalesce(stock_id, population_id) AS stock_id, year, q05, q25, q50, q75, q95 FROM forecasts
WHERE run_id = $run_id AND list_contains($esus, esu) AND level IN ('stock', 'population') AND quantity = 'generation_mean'
ORDER BY stock_id, year;

-- name: group_outlooks
SELECT esu, level, mpg, year, q05 AS outlook_low, q50, q95 AS outlook_high, p_under_threshold, flags FROM forecasts
WHERE run_id = $run_id AND level IN ('esu', 'mpg') AND quantity = 'generation_mean'
QUALIFY year = max(year) OVER (PARTITION BY esu, level, mpg) ORDER BY esu, level, mpg;

-- name: joint_risks
SELECT * FROM multistock_risks
WHERE run_id = $run_id AND window_name = $window_name AND metric = 'sum_declines' AND threshold = $threshold
ORDER BY esu, horizon_years;

-- name: bands
SELECT * REPLACE (coalesce(stock_id, population_id) AS stock_id) FROM review_bands
WHERE run_id = $run_id AND list_contains($esus, esu) AND window_name = $window_name ORDER BY stock_id, start_year;

-- name: trends
SELECT * REPLACE (coalesce(stock_id, population_id) AS stock_id) FROM review_trends
WHERE run_id = $run_id AND list_contains($esus, esu) AND window_name = $window_name AND status = 'ok'
ORDER BY stock_id, start_year, end_year, abundance;

-- name: productivity
SELECT coalesce(stock_id, population_id) AS stock_id, year, productivity FROM review_productivity
WHERE run_id = $run_id AND list_contains($esus, esu) AND window_name = $window_name ORDER BY stock_id, year;

-- name: groups
WITH summed AS (
    SELECT esu, level, mpg, lambda_median, lambda_low, lambda_high, status, flags FROM estimates
    WHERE run_id = $run_id AND level IN ('esu', 'mpg') AND window_name = $window_name AND method = $method
        AND hatchery_effectiveness IS NULL
),
means AS (
    SELECT esu, level, mpg, n_stocks, lambda_median AS mean, lambda_low AS mean_low, lambda_high AS mean_high
    FROM group_estimates
    WHERE run_id = $run_id AND window_name = $window_name AND method = $method AND hatchery_effectiveness IS NULL
),
expected AS (
    SELECT esu, level, mpg, n_stocks AS n_at_risk, expected_stocks, expected_stocks_low, expected_stocks_high FROM group_risks
    WHERE run_id = $run_id AND window_name = $window_name AND method = $method AND hatchery_effectiveness IS NULL
        AND metric = 'decline_within' AND threshold = $threshold AND horizon_years = $horizon_years
),
members AS (
    SELECT esu, level, mpg, count(*) AS n_members, count_if(is_summed) AS n_summed,
        list({stock: member, run_timing: member_run_timing, reason: reason} ORDER BY member) FILTER (NOT is_summed) AS left_out
    FROM group_members ANTI JOIN population_surveys USING (run_id, member_id)
    WHERE run_id = $run_id AND window_name = $window_name GROUP BY ALL
)
SELECT * FROM summed JOIN members USING (esu, level, mpg) LEFT JOIN means USING (esu, level, mpg) LEFT JOIN expected USING (esu, level, mpg)
ORDER BY esu, level, mpg;

-- name: calibration
SELECT * FROM backtest_calibration WHERE run_id = $run_id AND breakdown = 'probability'
QUALIFY coalesce(abs(threshold - 0.1), 0) = min(coalesce(abs(threshold - 0.1), 0)) OVER ()
ORDER BY method, subset;

-- name: roc
-- The calmest and the roughest condition, with the least autocorrelation.
WITH plain AS (
    SELECT * FROM indicator_study_auc WHERE run_id = $run_id
    QUALIFY autocorrelation = arg_min(autocorrelation, (abs(autocorrelation), autocorrelation)) OVER ()
),
chosen AS (
    SELECT * FROM plain
    QUALIFY process_variance + counting_variance
        IN (min(process_variance + counting_variance) OVER (), max(process_variance + counting_variance) OVER ())
)
SELECT process_variance, counting_variance, autocorrelation, indicator, auc, auc_rank,
    list(false_positive_rate ORDER BY threshold) AS false_alarms,
    list(1 - false_negative_rate ORDER BY threshold) AS detections
FROM chosen JOIN indicator_study_rates USING (run_id, process_variance, counting_variance, autocorrelation, indicator)
GROUP BY ALL ORDER BY process_variance, counting_variance, indicator;

-- name: spread
SELECT * FROM estimator_performance WHERE run_id = $run_id AND scenario = 'medium' AND n_fitted > 0
QUALIFY series_years = arg_min(series_years, (abs(series_years - 20), series_years)) OVER ()
ORDER BY life_history, method;
