-- name: areas
SELECT a.*, d.indicator_name
FROM indicator_study_auc AS a JOIN indicator_definitions AS d USING (indicator)
WHERE run_id = $run_id AND autocorrelation = $autocorrelation
QUALIFY process_variance IN (min(process_variance) OVER (), max(process_variance) OVER ())
    AND counting_variance IN (min(counting_variance) OVER (), max(counting_variance) OVER ())
ORDER BY indicator, process_variance, counting_variance;

-- name: best
SELECT * FROM indicator_study_best
WHERE run_id = $run_id AND autocorrelation = $autocorrelation
QUALIFY process_variance = min(process_variance) OVER () OR counting_variance = min(counting_variance) OVER ()
ORDER BY process_variance, counting_variance, false_positive_weight;

-- name: sensitivity
SELECT parameter, parameter_value, arg_min(indicator, (auc_rank, indicator)) AS best, max(auc) AS best_auc,
    max(auc) FILTER (indicator = 1) AS recent_auc
FROM indicator_study_sensitivity WHERE run_id = $run_id AND auc IS NOT NULL
GROUP BY parameter, parameter_value ORDER BY parameter, parameter_value;
