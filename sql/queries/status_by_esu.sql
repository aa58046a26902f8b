-- How many stocks in each ESU have each status. Series of the same fish count once.
SELECT esu, count(*) AS stocks, count(*) FILTER (status = 'no_recent_fish') AS no_recent_fish,
    count(*) FILTER (status = 'declining') AS declining, count(*) FILTER (status = 'uncertain') AS uncertain,
    count(*) FILTER (status = 'growing') AS growing, count(*) FILTER (status = 'unclassified') AS unclassified,
    count(*) FILTER (is_concern) AS of_concern
FROM unit_status WHERE run_id = $run AND same_fish_as IS NULL GROUP BY esu ORDER BY esu;
