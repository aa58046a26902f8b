"""The table of counts that every layout becomes."""

from dataclasses import dataclass, field

import polars as pl

NAME_JOINT = " / "


@dataclass(frozen=True)
class Table:
    """One row per stock and year, still as text.

    `cells` has `source_row`, `source_column`, `row_fault`, `row_hash` and the tidy columns that the file gives.
    """

    cells: pl.DataFrame
    numeric_columns: frozenset[str]
    reading: tuple[str, ...]
    is_one_stock: bool
    has_count: bool
    """False where it is the sum of wild and hatchery counts."""
    is_species_implied: bool = False
    """Whether the species is from a column such as CommonName that has one value throughout."""
    constants: dict[str, tuple[str, str]] = field(default_factory=dict)
    """By header, each place or run that is left out for having one value: that, and the options that keep it."""
    count_choices: dict[str, bool] = field(default_factory=dict)
    """A known layout's columns of counts, and whether the file has values in each."""
    states_origin: bool = False
    """Whether a known layout tells counts of natural-origin fish from others."""
    surveys: pl.DataFrame | None = None
    """For each `source_row`, the columns of `tidy.OCCASION`, with the day as a date, and `is_witness`."""
    lists: tuple[str, str, bool] | None = None
    """The headers that say what a survey saw and where, and whether what it saw are plainly species."""
    may_be_stocks: tuple[str, ...] = ()
    """Columns and rows that a guess leaves out, though they could be stocks."""
