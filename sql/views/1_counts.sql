-- No macro or view may have a WITH clause: DuckDB 1.4.0 and 1.4.1 cannot read one that is nested.
CREATE OR REPLACE MACRO _store.loads_standing(as_of_load) AS TABLE
SELECT load_id, replaces_all, goals_set_aside, ages_set_aside
FROM _store.loads
WHERE kind = 'load' AND load_id <= as_of_load AND load_id NOT IN (
    SELECT withdrawn_load_id FROM _store.loads WHERE kind = 'withdrawal' AND load_id <= as_of_load
);

-- The loads whose rows make up the counts as they stood after a given load.
CREATE OR REPLACE MACRO _store.loads_in_force(as_of_load) AS TABLE
SELECT load_id FROM _store.loads_standing(as_of_load)
QUALIFY load_id >= coalesce(max(CASE WHEN replaces_all THEN load_id END) OVER (), 0);

-- Goals outlast a replacement of the counts. Of each file's name, only the newest version counts.
CREATE OR REPLACE MACRO _store.goal_files_in_force(as_of_load) AS TABLE
SELECT f.load_id, f.file_number
FROM _store.source_files AS f
JOIN _store.loads_standing(as_of_load) AS own ON own.load_id = f.load_id
LEFT JOIN _store.loads_standing(as_of_load) AS later
    ON later.load_id > f.load_id AND later.goals_set_aside IN ('*', f.source_file)
WHERE f.is_goals AND later.load_id IS NULL
QUALIFY row_number() OVER (PARTITION BY f.source_file ORDER BY f.load_id DESC) = 1;

-- So do ages, whose files are those with is_goals false.
CREATE OR REPLACE MACRO _store.age_files_in_force(as_of_load) AS TABLE
SELECT f.load_id, f.file_number
FROM _store.source_files AS f
JOIN _store.loads_standing(as_of_load) AS own ON own.load_id = f.load_id
LEFT JOIN _store.loads_standing(as_of_load) AS later ON later.load_id > f.load_id AND later.ages_set_aside = '*'
WHERE NOT f.is_goals AND later.load_id IS NULL
QUALIFY row_number() OVER (PARTITION BY f.source_file ORDER BY f.load_id DESC) = 1;

CREATE OR REPLACE MACRO _store.files_in_force(as_of_load) AS TABLE
SELECT load_id, file_number FROM _store.source_files
WHERE is_goals IS NULL AND load_id IN (SELECT load_id FROM _store.loads_in_force(as_of_load))
UNION ALL SELECT load_id, file_number FROM _store.goal_files_in_force(as_of_load)
UNION ALL SELECT load_id, file_number FROM _store.age_files_in_force(as_of_load);

-- The newest row for each stock and year. A row without a count never displaces one that has it.
CREATE OR REPLACE MACRO _store.rows_in_force(as_of_load) AS TABLE
SELECT * EXCLUDE (year_text, count_text, disposition, row_id, row_check)
FROM _store.source_rows
WHERE disposition = 'accepted' AND load_id IN (SELECT load_id FROM _store.loads_in_force(as_of_load))
QUALIFY row_number() OVER (PARTITION BY stock_id, year ORDER BY count IS NULL, load_id DESC) = 1;

CREATE OR REPLACE MACRO _store.names_in_force(as_of_load) AS TABLE
SELECT stock_id, esu, run_timing, species, survey_method, stock AS stock_name,
    stock
    || CASE WHEN species <> '' AND min(species) OVER alike <> max(species) OVER alike
        THEN ' [' || species || ']' ELSE '' END
    || CASE WHEN survey_method <> '' AND min(survey_method) OVER alike <> max(survey_method) OVER alike
        THEN ' [' || survey_method || ']' ELSE '' END AS stock
FROM (
    SELECT stock_id, max(esu) AS esu, arg_max(stock, load_id) AS stock, max(run_timing) AS run_timing,
        max(species) AS species, max(survey_method) AS survey_method
    FROM _store.rows_in_force(as_of_load) GROUP BY stock_id
)
WINDOW alike AS (PARTITION BY esu, stock, run_timing);

CREATE OR REPLACE MACRO counts_at(as_of_load) AS TABLE
SELECT n.stock_id, n.esu, r.mpg, n.stock, n.run_timing, n.stock_name, n.species, n.survey_method,
    r.* EXCLUDE (stock_id, esu, mpg, stock, run_timing, species, survey_method, load_id, file_number,
        source_file, sheet, source_row, source_column),
    r.load_id, r.source_file, r.sheet, r.source_row, r.source_column
FROM _store.rows_in_force(as_of_load) AS r JOIN _store.names_in_force(as_of_load) AS n ON n.stock_id = r.stock_id
WHERE r.count IS NOT NULL;

CREATE OR REPLACE MACRO _store.marked_counts(as_of_load, last_id) AS TABLE
SELECT c.*, e.decision_id IS NOT NULL AS is_excluded, e.decision_id AS excluded_by
FROM counts_at(as_of_load) AS c
LEFT JOIN (
    SELECT r.stock_id, r.year, min(d.decision_id) AS decision_id
    FROM _store.source_rows AS r JOIN _store.decisions_in_force(last_id) AS d ON d.stock_id = r.stock_id
    WHERE d.kind = 'exclude' AND coalesce(r.year BETWEEN d.first_year AND d.last_year, true)
    GROUP BY r.stock_id, r.year
) AS e ON e.stock_id = c.stock_id AND e.year = c.year;

CREATE OR REPLACE VIEW counts AS SELECT * FROM _store.marked_counts(2147483647, 2147483647);

CREATE OR REPLACE MACRO goals_at(as_of_load) AS TABLE
SELECT g.esu, g.mpg, g.population, g.run_timing, g.species, g.goal, g.goal_columns, g.load_id, g.source_file, g.source_row,
    g.goal_high, g.from_year, g.to_year
FROM _store.goal_rows AS g
JOIN _store.goal_files_in_force(as_of_load) AS f ON f.load_id = g.load_id AND f.file_number = g.file_number
ORDER BY g.load_id, g.row_id;

CREATE OR REPLACE VIEW goals AS SELECT * FROM goals_at(2147483647);

CREATE OR REPLACE MACRO _store.ages_at(as_of_load) AS TABLE
SELECT a.esu, a.population, a.run_timing, a.species, a.year, a.age_1, a.age_2, a.age_3, a.age_4, a.age_5, a.age_6, a.age_7,
    a.age_8, a.load_id, a.source_file, a.source_row
FROM _store.age_rows AS a
JOIN _store.age_files_in_force(as_of_load) AS f ON f.load_id = a.load_id AND f.file_number = a.file_number
ORDER BY a.load_id, a.file_number, a.source_row;

CREATE OR REPLACE VIEW ages AS SELECT * FROM _store.ages_at(2147483647);

CREATE OR REPLACE VIEW loads AS
SELECT l.* EXCLUDE (row_id, row_check),
    l.load_id IN (SELECT load_id FROM _store.files_in_force(2147483647)) AS is_in_force, e.digest
FROM _store.loads AS l JOIN _store.ledger AS e ON e.kind = 'load' AND e.subject_id = l.load_id;

CREATE OR REPLACE VIEW source_files AS
SELECT * EXCLUDE (content, rows_digest, row_id, row_check) FROM _store.source_files;

CREATE OR REPLACE VIEW source_rows AS SELECT * EXCLUDE (row_id, row_check) FROM _store.source_rows;

CREATE OR REPLACE VIEW corrected_counts AS SELECT * EXCLUDE (row_id, row_check) FROM _store.corrected_counts;

CREATE OR REPLACE VIEW quality_findings AS SELECT * EXCLUDE (row_id, row_check) FROM _store.quality_findings;

CREATE OR REPLACE MACRO _store.rows_given() AS TABLE
SELECT *, load_id IN (SELECT load_id FROM _store.loads_in_force(2147483647)) AS is_in_force,
    [count, frac_wild, catch, recruits, recovery_target, generation_years, age_1, age_2, age_3, age_4,
    age_5, age_6, age_7, age_8, count_cv, harvest_rate, wild_broodstock, wild_for_abundance, wild_for_trend]::VARCHAR
    || concat(count_type, method_code, is_wild_only, kept) || coalesce(is_provisional, false) AS content
FROM _store.source_rows WHERE disposition = 'accepted' AND count IS NOT NULL;

-- A row starts a version when its values differ from those of the load before, or that load is not in force.
CREATE OR REPLACE VIEW count_versions AS
SELECT stock_id, esu, stock, run_timing, species, survey_method, year,
    row_number() OVER (PARTITION BY stock_id, year ORDER BY load_id) AS count_version,
    coalesce(load_id = max(CASE WHEN is_in_force THEN load_id END) OVER (PARTITION BY stock_id, year), false) AS is_present,
    count, frac_wild, load_id, is_in_force, source_file, sheet, source_row
FROM (
    SELECT * FROM _store.rows_given()
    QUALIFY content || is_in_force
        IS DISTINCT FROM lag(content || is_in_force) OVER (PARTITION BY stock_id, year ORDER BY load_id)
);
