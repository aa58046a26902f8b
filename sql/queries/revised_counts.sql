-- Every count that has had more than one value, with the source of each.
SELECT esu, stock, run_timing, year, count_version, is_present, count, frac_wild, load_id, is_in_force, source_file, source_row
FROM count_versions
QUALIFY count(*) OVER (PARTITION BY stock_id, year) > 1
ORDER BY esu, stock, run_timing, year, count_version;
