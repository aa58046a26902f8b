"""The review alone, from count rows or files."""

import polars as pl

from tests.support.counts import accepted_counts, tidy
from viability import Settings
from viability.assess import assess
from viability.pipelines.in_memory import named_tables
from viability.quality.suites import previewing


def review_of(counts, settings=None, **given):
    """Its tables, without their prefix. ``counts`` is a frame or a path."""
    if isinstance(counts, pl.DataFrame):
        counts = tidy(counts)
    else:
        with previewing():
            counts = accepted_counts([counts])
    tables = named_tables(assess(counts, Settings(**(settings or {})), only=["review"], **given))
    return {name.removeprefix("review_"): rows for name, rows in tables.items()}


def row_of(review, population, **more):
    (row,) = review["populations"].filter(population=population, **more).to_dicts()
    notes = review["notes"].filter(population_id=row["population_id"])
    return row | {"kinds": notes["kind"].to_list()}
