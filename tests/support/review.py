"""The review alone, from count rows or files, and as the terminal shows it."""

import re

import polars as pl

from tests.support.counts import accepted_counts, tidy
from viability import Settings
from viability._base.text import stock_label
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


def terminal_rows(table, populations):
    """What follows each population's name in ``status``, and whether it is marked, by population_id."""
    by_esu = {block.partition(". ")[0]: block for block in table.split("\n\n")}
    found = {}
    for each in populations.iter_rows(named=True):
        name = re.escape(stock_label(each["population"], each["run_timing"]))
        # A name too long for its column stands on the line above its figures.
        ((mark, lower_mark, cells),) = re.findall(
            rf"(?m)^([! ]) {name}(?:\n([! ]))?  +(.*(?:\n {{60,}}[a-z][a-z ]+$)?)$", by_esu[each["esu"]]
        )
        found[each["population_id"]] = ("!" in mark + lower_mark, re.split(r"\s\s+", cells))
    return found
