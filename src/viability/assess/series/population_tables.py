"""Populations' own rows: their names, surveys and joined counts."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from viability.assess.columns import Tables
from viability.assess.series.joining import Surveys
from viability.assess.series.populations import Populations

_SURVEYS = {
    **dict.fromkeys(("unit_id", "member_id"), pl.Int64),
    **dict.fromkeys(("member", "treatment"), pl.String),
    **dict.fromkeys(("first_year", "last_year"), pl.Int32),
    "scale": pl.Float64,
}


def stored_units(units: pl.DataFrame) -> pl.DataFrame:
    """The units as they are stored: a population has its own name and id, and none of a stock."""
    is_population = pl.col("level") == "population"
    return units.with_columns(
        pl.when(~is_population).then(pl.col("stock_id", "stock", "stock_name")),
        population=pl.when(is_population).then("stock"),
        population_id=pl.when(is_population).then("unit_id"),
    )


def population_tables(populations: Populations) -> Tables:
    rows = [row for unit_id, surveys in populations.surveys.items() for row in _survey_rows(unit_id, surveys)]
    counts = populations.panel.counts.filter(pl.col("unit_id").is_in(list(populations.surveys)))
    return {
        "population_surveys": pl.DataFrame(rows, schema=_SURVEYS),
        "population_counts": counts.select("unit_id", "year", "count", "count_cv", "frac_wild"),
    }


def _survey_rows(unit_id: int, surveys: Surveys) -> Iterator[dict[str, Any]]:
    factors, firsts = surveys.fit[0], [stretch[0] for stretch in surveys.joined]
    for i, member in enumerate(surveys.panel.units.iter_rows(named=True)):
        treatment = "reference" if i in firsts[-1:] else "joined_as_is" if i in firsts else "scaled"
        yield {
            "unit_id": unit_id,
            "member_id": member["stock_id"],
            "member": member["stock"],
            "first_year": member["first_year"],
            "last_year": member["last_year"],
            "scale": factors.get(i),
            "treatment": treatment if i in factors else "left_out",
        }
