-- How many stocks' headline estimates carry each flag.
SELECT flag, count(*) AS stocks
FROM (SELECT unnest(string_split(flags, ',')) AS flag FROM unit_status WHERE run_id = $run AND survey_of IS NULL AND flags <> '')
GROUP BY flag ORDER BY stocks DESC, flag;
