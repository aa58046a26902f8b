-- How many errors and warnings of each kind each source file gave.
SELECT load_id, source_file, severity, rule, count(*) AS findings
FROM quality_findings GROUP BY ALL ORDER BY load_id, source_file, severity, rule;
