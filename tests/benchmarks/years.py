"""What it costs to rate every year."""

import time
from functools import partial

import polars as pl

from tests.support.counts import accepted_counts
from tests.support.plans import goals_of
from viability import Settings
from viability.assess import assess
from viability.assess.review import batch
from viability.quality.suites import previewing


def _seconds(counts, goals, wants_years):
    usual = batch.rated
    batch.rated = lambda *given, **named: usual(*given, **named | ({} if wants_years else {"wants_years": False}))
    start = time.perf_counter()  # since plans are worked in a process of their own
    list(assess(counts, Settings(), only=["review"], goals=goals))
    batch.rated = usual
    return time.perf_counter() - start


def _goals(counts):
    """Each population's mean count, raised by half in 2000."""
    means = counts.group_by("esu", "run_timing", population="stock").agg(goal=pl.col("count").mean() + 1)
    later = means.with_columns(pl.col("goal") * 1.5, from_year=2000)
    return goals_of(*means.drop_nulls().to_dicts(), *later.drop_nulls().to_dicts())


def years(path, _folder):
    with previewing():
        counts = accepted_counts([path])
    review = partial(_seconds, counts, _goals(counts))
    without, every = map(min, zip(*((review(False), review(True)) for _ in range(4)), strict=True))
    yield f"the review's statistics take {without:.2f} s, and rating every year adds {every - without:.2f} s"
    copies = pl.concat(
        counts.with_columns(pl.col("esu") + f" {n}", pl.col("stock_id") + n, pl.col("count") + n) for n in range(10)
    )
    yield f"ten times the stocks take {_seconds(copies, _goals(copies), True) / every:.1f} times as long"
