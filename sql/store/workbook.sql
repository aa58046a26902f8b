-- name: counts
SELECT stock_id, esu, stock, stock_name, run_timing, survey_method, year, count, frac_wild, is_wild_only, is_provisional,
    source_file, sheet, source_row, excluded_by
FROM _store.marked_counts($load_id, $last_id) ORDER BY esu, stock, run_timing, stock_id, year;

-- name: surveys
SELECT population_id, member_id, scale, treatment FROM population_surveys WHERE run_id = $run_id;
