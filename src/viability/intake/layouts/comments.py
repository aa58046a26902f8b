"""Lines that start with #."""

from collections.abc import Sequence

import polars as pl


def is_comment(cells: Sequence[str | None]) -> bool:
    return bool(cells and cells[0] and cells[0].startswith("#"))


def is_comment_row(has_number: pl.Expr) -> pl.Expr:
    """Under the header, where "#2 Pond" with its counts is a stock, and #N/A a spreadsheet's error."""
    first = pl.col("0")
    is_marked = first.str.starts_with("#") & ~first.str.contains(r"^#[A-Z/0]+[!?]?$")
    return (is_marked & (~has_number | first.str.contains(r"^#+\s*(19|20)\d\d\b"))).fill_null(False)
