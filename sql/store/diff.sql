-- name: counts
-- Rows without a count are compared too: their ages and wild shares are used.
WITH a AS (SELECT * FROM _store.rows_in_force($load_a)),
b AS (SELECT * FROM _store.rows_in_force($load_b)),
-- A later file may repeat a corrected count, and the correction is still why it changed.
corrected AS (
    SELECT stock_id, year, corrected_count, arg_max(correction_reason, load_id) AS correction_reason
    FROM _store.corrected_counts
    WHERE load_id > $load_a AND load_id IN (SELECT load_id FROM _store.loads_standing($load_b))
    GROUP BY stock_id, year, corrected_count
)
SELECT stock_id, coalesce(b.esu, a.esu) AS esu, coalesce(b.stock, a.stock) AS stock,
    coalesce(b.run_timing, a.run_timing) AS run_timing, year,
    CASE WHEN a.load_id IS NULL THEN 'added' WHEN b.load_id IS NULL THEN 'removed' ELSE 'revised' END AS change,
    a.count AS count_a, b.count AS count_b,
    concat_ws(', ',
        CASE WHEN a.frac_wild IS DISTINCT FROM b.frac_wild
            THEN 'frac_wild ' || coalesce(a.frac_wild::VARCHAR, 'none') || ' to ' || coalesce(b.frac_wild::VARCHAR, 'none') END,
        CASE WHEN [a.age_1, a.age_2, a.age_3, a.age_4, a.age_5, a.age_6, a.age_7, a.age_8]::VARCHAR
            <> [b.age_1, b.age_2, b.age_3, b.age_4, b.age_5, b.age_6, b.age_7, b.age_8]::VARCHAR THEN 'ages' END,
        CASE WHEN a.catch IS DISTINCT FROM b.catch THEN 'catch' END,
        CASE WHEN a.count_cv IS DISTINCT FROM b.count_cv THEN 'count_cv' END,
        CASE WHEN a.harvest_rate IS DISTINCT FROM b.harvest_rate THEN 'harvest_rate' END,
        CASE WHEN a.wild_broodstock IS DISTINCT FROM b.wild_broodstock THEN 'wild_broodstock' END,
        CASE WHEN a.wild_for_abundance IS DISTINCT FROM b.wild_for_abundance THEN 'wild_for_abundance' END,
        CASE WHEN a.wild_for_trend IS DISTINCT FROM b.wild_for_trend THEN 'wild_for_trend' END,
        CASE WHEN a.is_wild_only IS DISTINCT FROM b.is_wild_only THEN 'is_wild_only' END,
        CASE WHEN a.method_code IS DISTINCT FROM b.method_code THEN 'method_code' END,
        CASE WHEN a.recruits IS DISTINCT FROM b.recruits THEN 'recruits' END,
        CASE WHEN a.recovery_target IS DISTINCT FROM b.recovery_target THEN 'recovery_target' END,
        CASE WHEN a.generation_years IS DISTINCT FROM b.generation_years THEN 'generation_years' END,
        CASE WHEN a.count_type IS DISTINCT FROM b.count_type THEN 'count_type' END,
        CASE WHEN a.is_provisional IS DISTINCT FROM b.is_provisional THEN 'is_provisional' END,
        CASE WHEN a.kept IS DISTINCT FROM b.kept THEN 'kept ' || coalesce(a.kept, 'none') || ' to ' || coalesce(b.kept, 'none') END,
        CASE WHEN a.species IS DISTINCT FROM b.species THEN 'species' END,
        CASE WHEN a.mpg IS DISTINCT FROM b.mpg THEN 'mpg' END
    ) AS other_values,
    b.source_file, b.source_row,
    (
        SELECT c.correction_reason FROM corrected AS c
        WHERE c.stock_id = b.stock_id AND c.year = b.year AND c.corrected_count = b.count
            AND a.count IS DISTINCT FROM b.count
    ) AS correction_reason
FROM a FULL JOIN b USING (stock_id, year)
WHERE change <> 'revised' OR a.count IS DISTINCT FROM b.count OR other_values <> ''
ORDER BY change DESC, 2, 3, 4, year;

-- name: statuses
-- A survey is left to its population, unless it stood alone in one of the runs.
WITH a AS (SELECT * FROM unit_status WHERE run_id = $run_a), b AS (SELECT * FROM unit_status WHERE run_id = $run_b)
SELECT stock_id, coalesce(b.esu, a.esu) AS esu, coalesce(b.stock, a.stock) AS stock,
    coalesce(b.run_timing, a.run_timing) AS run_timing, a.status AS status_a, b.status AS status_b,
    a.lambda_median AS lambda_a, b.lambda_median AS lambda_b, b.lambda_median - a.lambda_median AS lambda_change,
    a.decline_risk AS risk_a, b.decline_risk AS risk_b, a.is_concern AS is_concern_a, b.is_concern AS is_concern_b
FROM a FULL JOIN b USING (stock_id)
WHERE ((a.status IS NOT NULL AND a.survey_of IS NULL) OR (b.status IS NOT NULL AND b.survey_of IS NULL)) AND (
    a.status IS DISTINCT FROM b.status OR a.is_concern IS DISTINCT FROM b.is_concern
    OR abs(b.lambda_median - a.lambda_median) > 1e-9 OR abs(b.lambda_low - a.lambda_low) > 1e-9
    OR abs(b.decline_risk - a.decline_risk) > 1e-9
)
ORDER BY a.status IS NOT DISTINCT FROM b.status, abs(lambda_change) DESC NULLS FIRST, 2, 3, 4;

-- name: scenarios
-- One line for each stock and scenario: its risk of quasi-extinction, or else of decline, at the longest horizon.
WITH risks AS (
    SELECT *, coalesce(stock, population) AS name FROM what_ifs WHERE run_id IN ($run_a, $run_b) AND status = 'ok'
    QUALIFY dense_rank() OVER (
        PARTITION BY esu, name, run_timing
        ORDER BY metric <> 'quasi_extinction', metric <> 'decline_within', horizon_years DESC, threshold DESC
    ) = 1
)
SELECT name AS stock, run_timing, scenario, metric, horizon_years,
    max(probability) FILTER (run_id = $run_a) AS risk_a, max(probability) FILTER (run_id = $run_b) AS risk_b
FROM risks
GROUP BY esu, name, run_timing, scenario, metric, horizon_years
HAVING coalesce(abs(risk_a - risk_b) > 1e-9, true)
ORDER BY esu, name, run_timing, scenario;

-- name: surveys
SELECT member_id, population_id FROM population_surveys WHERE run_id IN ($run_a, $run_b);

-- name: tables
SELECT manifest FROM _store.ledger WHERE kind = 'run' AND subject_id = $run_id;
