-- The rows that were kept but left out of assessments, and why.
SELECT load_id, source_file, sheet, source_row, stock, year, message
FROM quality_findings WHERE severity = 'error' ORDER BY load_id, source_file, sheet, source_row;
