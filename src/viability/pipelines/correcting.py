"""The corrections in returned workbooks, checked against the present counts."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import polars as pl

from viability import intake
from viability._base.rows import Row
from viability._base.text import printable, stock_label
from viability._base.tidy import CHECKED_ROWS, CORRECTIONS
from viability.model.workbook import CORRECTED
from viability.store.changes import Changes, changes_from
from viability.store.loads import Present

_KEY = ["stock_id", "year"]


class Corrected(NamedTuple):
    changes: Changes
    corrections: pl.DataFrame
    """Those that change a count, as rows of corrected_counts."""
    already_made: pl.DataFrame


def corrected_counts(
    returned: Sequence[intake.Returned], files: Sequence[Mapping[str, Any]], present: Present
) -> Corrected:
    """``files`` has the record of each workbook. A corrected row is the stored one, with a new count and source."""
    repeated = present.repeats_among(files)
    given = pl.concat([CORRECTIONS.to_frame(), *(each.rows for each in returned if each.name not in repeated)])
    stored = present.counts.drop("load_id", "file_number", "source_file", "sheet", "source_row", strict=False)
    # A stock goes by the name in its newest load, so an older row's name would undo a renaming.
    stored = stored.drop("stock").join(present.stocks.select("stock_id", "stock"), "stock_id")
    given = given.join(stored, _KEY, "left", maintain_order="left")
    firsts: dict[tuple[int, int], Row] = {}
    faults = [_fault(row, firsts.setdefault((row["stock_id"], row["year"]), row)) for row in given.to_dicts()]
    intake.refuse_corrections([printable(each) for each in faults if each])

    given = given.unique(_KEY, keep="first", maintain_order=True)
    is_made = pl.col("count") == pl.col("corrected_count")
    new = given.filter(~is_made)
    used = [file for file in files if file["source_file"] in {*repeated, *new["source_file"]}]
    numbers = {file["source_file"]: number for number, file in enumerate(used, 1)}
    rows = new.with_columns(
        file_number=pl.Series([numbers[name] for name in new["source_file"]], dtype=pl.Int32),
        source_column=pl.lit(CORRECTED),
        count="corrected_count",
        year_text="year",
        count_text=pl.Series([f"{count:.15g}" for count in new["corrected_count"]], dtype=pl.String),
        disposition=pl.lit("accepted"),
    ).select(pl.col(name).cast(dtype) for name, dtype in CHECKED_ROWS.items())
    named = [*CORRECTIONS, "esu", "stock", "run_timing"]
    return Corrected(changes_from(used, rows, present, False), new.select(named), given.filter(is_made).select(named))


def _place(row: Row) -> str:
    return f"{row['source_file']}, sheet {row['sheet']}, row {row['source_row']}"


def _fault(row: Row, first: Row) -> str | None:
    """``first`` is the load's first correction of the same count."""
    if row["count"] is None:
        return (
            f"{_place(row)}: corrects a count of {row['year']} that is not in this database, or was withdrawn. Give "
            "--db the database that the workbook came from, or clear that correction."
        )
    count = f"the count of '{stock_label(row['stock'], row['run_timing'])}' in {row['year']}"
    if row["count"] not in (row["old_count"], row["corrected_count"]):
        return (
            f"{_place(row)}: {count} was {row['old_count']:.15g} when the workbook was written, and has since become "
            f"{row['count']:.15g}. Clear that correction, or make it again in a new workbook from `viability assess` "
            "and `viability report --out FILE.xlsx`."
        )
    if row["corrected_count"] != first["corrected_count"]:
        return (
            f"{_place(row)}: corrects {count} to {row['corrected_count']:.15g}, but {_place(first)} corrects it to "
            f"{first['corrected_count']:.15g}. Clear one of the two."
        )
    return None
