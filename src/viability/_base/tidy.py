"""The frames that pass from intake through quality to the store and the assessment."""

import polars as pl

AGES = tuple(f"age_{age}" for age in range(1, 9))

# Text that the file does not give is '', so that joins on these columns lose no rows.
IDENTITY = ("esu", "stock", "run_timing", "species", "survey_method")

SOURCE = pl.Schema(
    {
        "file_number": pl.Int32,  # 1, 2, ... within the load
        "source_file": pl.String,
        "sheet": pl.String,  # NULL outside workbooks
        "source_row": pl.Int32,  # as an editor or spreadsheet numbers it, from 1
        "source_column": pl.String,  # header of the count's column
    }
)

VALUES = pl.Schema(
    {
        "count": pl.Float64,
        "frac_wild": pl.Float64,
        "catch": pl.Float64,
        "recruits": pl.Float64,
        "recovery_target": pl.Float64,
        "generation_years": pl.Float64,
        **dict.fromkeys(AGES, pl.Float64),
        "count_type": pl.String,  # 'total', 'index' or NULL
        "is_provisional": pl.Boolean,
        "count_cv": pl.Float64,
        "harvest_rate": pl.Float64,
        "wild_broodstock": pl.Float64,
        "wild_for_abundance": pl.Float64,
        "wild_for_trend": pl.Float64,
        "is_wild_only": pl.Boolean,  # True or NULL, so that files without it keep their digests
        "method_code": pl.String,
        "kept": pl.String,  # JSON: further columns, for plans
    }
)

# One row per stock and year. A NULL count says that the stock was listed but not counted.
COUNTS = pl.Schema(
    {
        **SOURCE,
        "stock_id": pl.Int64(),
        **dict.fromkeys(IDENTITY, pl.String()),
        "mpg": pl.String(),
        "year": pl.Int32(),
        **VALUES,
    }
)

# Beside rows that are not yet checked: the day, where counts are daily; and, where a missing row means zero,
# the survey and the part of it (a route or a visit) that is pooled with others.
OCCASION = pl.Schema(dict.fromkeys(("day", "survey", "survey_part"), pl.String()))
# The `row_fault` of another species' row that --where left out. It shows that a survey was made, and is not stored.
ONLY_SHOWS_SURVEY = "(only shows a survey)"

# The `count_text` of a zero that the file does not write.
BLANK_AS_ZERO, ABSENT_AS_ZERO = "(blank)", "(no row)"

# Every row of a file, as checked. Only 'accepted' rows are counts; the others are
# 'rejected' (an error) or 'repeat' (folded into another row).
CHECKED_ROWS = pl.Schema({**COUNTS, **dict.fromkeys(("year_text", "count_text", "disposition"), pl.String())})

# One row for each population of a file of goals. Names that the file does not give are ''.
GOALS = pl.Schema(
    {
        "source_file": pl.String(),
        "source_row": pl.Int32(),
        **dict.fromkeys(("esu", "mpg", "population", "run_timing", "species"), pl.String()),
        "goal": pl.Float64(),
        "goal_columns": pl.String(),  # JSON: the file's other columns, by their names in lower case with underscores
        "goal_high": pl.Float64(),
        "from_year": pl.Int32(),
        "to_year": pl.Int32(),
    }
)

AGE_ROWS = pl.Schema(
    {
        "source_file": pl.String(),
        "source_row": pl.Int32(),
        **dict.fromkeys(("esu", "population", "run_timing", "species"), pl.String()),
        "year": pl.Int32(),
        **dict.fromkeys(AGES, pl.Float64()),
    }
)

# One row for each count that a returned workbook corrects.
CORRECTIONS = pl.Schema(
    {
        "stock_id": pl.Int64(),
        "year": pl.Int32(),
        **dict.fromkeys(("old_count", "corrected_count"), pl.Float64()),
        **dict.fromkeys(("correction_reason", "source_file", "sheet"), pl.String()),
        "source_row": pl.Int32(),
    }
)

FINDINGS = pl.Schema(
    {
        "severity": pl.String,  # 'error' or 'warning'
        "rule": pl.String,
        "stock_id": pl.Int64,
        "esu": pl.String,
        "stock": pl.String,
        "run_timing": pl.String,
        "year": pl.Int32,
        "source_file": pl.String,
        "sheet": pl.String,
        "source_row": pl.Int32,
        "message": pl.String,
    }
)


def with_free_blanks(rows: pl.DataFrame) -> pl.DataFrame:
    """The same frame. A column of NULLs takes as much memory as one of values, but none as a literal."""
    return rows.with_columns(pl.lit(None, each.dtype).alias(each.name) for each in rows if not each.count())
