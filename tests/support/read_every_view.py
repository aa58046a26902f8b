"""Run by any DuckDB client: prints, as JSON, what each view and macro gives, in each way of opening the file."""

import json
import sys

import duckdb

path = sys.argv[1]
MACROS = [
    "normal_cdf(-1.5)",
    "decline_within(-0.05, 0.04, 0.1, 25)",
    "decline_at(-0.05, 0.04, 0.1, 25)",
    "decline_ever(0.01, 0.04, 0.1)",
    "extinction_within(-0.05, 0.04, 500, 1, 100)",
    "recovery(0.01, 0.04, 0.1, 500, 1000, 48)",
]
answers = {}
for way in ("opened", "attached", "in use"):
    connection = duckdb.connect(path, read_only=True) if way == "opened" else duckdb.connect()
    if way != "opened":
        connection.execute(f"ATTACH '{path}' AS other (READ_ONLY)" + "; USE other" * (way == "in use"))
    prefix = "other." if way == "attached" else ""
    listing = "SELECT schema_name || '.' || view_name FROM duckdb_views() WHERE NOT internal"
    views = [name for (name,) in connection.execute(listing).fetchall()]
    queries = {name: f"SELECT * FROM {prefix}{name}" for name in (*views, "counts", "counts_at(1)")}
    queries |= {call: f"SELECT round({prefix}{call}, 12)" for call in MACROS}
    for name, query in queries.items():
        try:
            rows = connection.execute(query + " LIMIT 5000").fetchall()
            answers[f"{way}: {name}"] = rows[0][0] if name in MACROS else len(rows)
        except duckdb.Error as error:
            answers[f"{way}: {name}"] = f"failed: {error}"
    connection.close()
print(json.dumps(answers))
