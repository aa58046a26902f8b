"""Units and their yearly values, laid out as the flat arrays that the kernels take."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from viability.methods.series import Bools, Floats, Ints, Series, spans
from viability.model.identity import generation_size


@dataclass(frozen=True)
class Panel:
    """Every year from each unit's first count to its last has a place in the flat arrays."""

    units: pl.DataFrame
    counts: pl.DataFrame
    """Yearly values, keyed by unit_id and year."""

    @cached_property
    def first_year(self) -> Ints:
        return self.units["first_year"].fill_null(0).to_numpy().astype(np.int64)

    @cached_property
    def unit_ids(self) -> Ints:
        return self.units["unit_id"].to_numpy()

    @cached_property
    def recent_end(self) -> Ints:
        return self.units["recent_end"].fill_null(0).to_numpy().astype(np.int64)

    @cached_property
    def _lengths(self) -> Ints:
        lengths = (self.units["last_year"] - self.units["first_year"] + 1).fill_null(0)
        return lengths.to_numpy().astype(np.int64)

    @cached_property
    def years(self) -> Ints:
        return spans(self.first_year, self._lengths)[0]

    @cached_property
    def yearly_rows(self) -> pl.DataFrame:
        places = pl.DataFrame(
            {
                "unit_id": np.repeat(self.unit_ids, self._lengths),
                "year": self.years.astype(np.int32),
            }
        )
        return places.join(self.counts, on=["unit_id", "year"], how="left", maintain_order="left")

    def yearly(self, value: pl.Expr) -> Floats:
        """A flat array of a yearly value, NaN where it is unknown."""
        rows = self.yearly_rows  # a query takes far longer than most of its work
        return floats(rows[value.meta.output_name()] if value.meta.is_column() else rows.select(value).to_series())

    @cached_property
    def series(self) -> Series:
        offsets = spans(self.first_year, self._lengths)[1]
        generation_years = floats(self.units["generation_years"])
        errors = np.log1p(self.yearly(pl.col("count_cv")) ** 2) if self.counts["count_cv"].count() else None
        counts = self.yearly(pl.col("count"))
        return Series(counts, offsets, generation_years, np.zeros(self.units.height), errors=errors)

    @cached_property
    def wild_shares(self) -> Floats:
        """The wild-born share of all spawners in each year. NaN where only the wild-born are counted."""
        return self.yearly(pl.when(pl.col("is_wild_only").is_null()).then("frac_wild"))

    @cached_property
    def is_wild_only(self) -> Bools:
        counted = self.series.counts >= 0
        n_wild = self.series.total(counted & (self.yearly(pl.col("is_wild_only")) == 1))
        return np.asarray((n_wild > 0) & (n_wild == self.series.total(counted)))

    @cached_property
    def is_index(self) -> Bools:
        return self.units["count_type"].eq_missing("index").to_numpy()

    @cached_property
    def is_generation_assumed(self) -> Bools:
        return (self.units["generation_source"] == "assumed").to_numpy()

    @cached_property
    def generation_sizes(self) -> list[int]:
        """The number of yearly counts in each unit's generation mean."""
        return list(map(generation_size, self.series.generation_years))

    def shares_for(self, effectiveness: float) -> Floats:
        """Yearly wild shares for a hatchery correction. Wild-only counts have 1 at effectiveness 0, or else NaN."""
        return self.wild_shares if effectiveness > 0 else self._shares_of_counted

    @cached_property
    def _shares_of_counted(self) -> Floats:
        return np.where(self.yearly(pl.col("is_wild_only")) == 1, 1.0, self.wild_shares)

    @cached_property
    def listed_years(self) -> dict[int, tuple[int, int]]:
        """By unit_id, the first and last year that has a row, with or without a count."""
        ends = self.counts.group_by("unit_id").agg(first=pl.col("year").min(), last=pl.col("year").max())
        return {unit_id: (first, last) for unit_id, first, last in ends.iter_rows()}

    @cached_property
    def count_cvs(self) -> Floats:
        return self.yearly(pl.col("count_cv"))

    def counted_years(self, rows: Ints) -> Ints:
        places = spans(self.series.offsets[rows], self._lengths[rows])[0]
        return self.years[places[self.series.counts[places] >= 0]]

    def table(self, yearly: Floats, rows: Ints, years: Ints) -> Floats:
        """A flat yearly array as a row for each of some units and a column for each year."""
        since_first = years - self.first_year[rows, None]
        within = (since_first >= 0) & (since_first < self._lengths[rows, None])
        table = np.full(within.shape, np.nan)
        table[within] = yearly[(self.series.offsets[rows, None] + since_first)[within]]
        return table

    def errors_table(self, rows: Ints, years: Ints) -> Floats:
        """The known variances of the log counts, laid out as ``table`` does."""
        errors = self.series.errors
        return np.full((len(rows), len(years)), np.nan) if errors is None else self.table(errors, rows, years)

    def part(self, units: pl.DataFrame) -> "Panel":
        return Panel(units, self.counts.filter(pl.col("unit_id").is_in(units["unit_id"].implode())))


def floats(column: pl.Series) -> Floats:
    """The column as a writable array, since a read-only one would make numba compile every kernel again."""
    return np.array(column.cast(pl.Float64).to_numpy(), dtype=np.float64)
