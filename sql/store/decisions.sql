-- name: newest
SELECT coalesce(max(decision_id), 0) FROM _store.analyst_decisions;

-- name: in_force
SELECT * FROM _store.decisions_in_force($last_id) ORDER BY decision_id;

-- name: every
SELECT * FROM analyst_decisions ORDER BY decision_id;

-- name: stocks
SELECT stock_id, esu, any_value(mpg) AS mpg, stock, stock_name, run_timing, species, survey_method,
    list(year ORDER BY year) AS years, list(count ORDER BY year) AS counts
FROM counts_at(2147483647) GROUP BY stock_id, esu, stock, stock_name, run_timing, species, survey_method
ORDER BY esu, stock, run_timing;

-- name: listing
SELECT decision_id, kind, coalesce(stock, population, nullif(mpg, ''), esu) AS name, esu, coalesce(years, rating) AS what,
    reason, decided_by, strftime(decided_at, '%Y-%m-%d') AS decided_on, another_look
FROM answers.decisions ORDER BY decision_id;
