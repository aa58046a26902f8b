"""How near filled totals come to real ones, and what they cost."""

import time

import numpy as np
import polars as pl

from tests.support.counts import accepted_counts
from viability import Settings
from viability.assess import assess, resolve_settings
from viability.assess.review import batch
from viability.assess.review.population import Population
from viability.assess.review.roster import populations_of
from viability.assess.review.totals.members import Candidate
from viability.assess.review.totals.summing import of_esus
from viability.assess.review.totals.tables import total_tables
from viability.assess.series.populations import with_populations
from viability.assess.series.stock_panel import stock_panel
from viability.model.identity import Basis, Names
from viability.quality.suites import previewing

SETTINGS = resolve_settings(Settings())
YEARS = np.arange(1988, 2013)


def _candidate(population):
    return Candidate(
        population, {"is_current": True, "share_of_goal": None, "goal_doubt": None, "trend_doubt": None}, None
    )


def _stream(names, years, counts):
    return Population(names, True, 4.0, Basis.NATURAL, years=years, counted=counts, shared_year=int(years[-1]))


def with_counts_hidden(counts, repeats=20):
    """By level: the mean absolute log error and the share that the range holds, in the years that needed filling."""
    populations = populations_of(with_populations(stock_panel(counts, SETTINGS), SETTINGS), SETTINGS).populations
    complete = [
        (each.names, each.counted[np.isin(each.years, YEARS)])
        for each in populations
        if each.basis != Basis.INDEX and each.is_counted[np.isin(each.years, YEARS)].sum() == len(YEARS)
    ]
    complete = [each for each in complete if sum(other.esu == each[0].esu for other, _ in complete) >= 4]

    def totals(series):
        return list(of_esus([_candidate(_stream(names, YEARS, own)) for names, own in series], SETTINGS))

    random, rows = np.random.default_rng(0), []
    truth = {each.key: each.sum.total for each in totals(complete)}
    for _ in range(repeats):
        for each in totals([(names, np.where(random.random(len(own)) < 0.3, np.nan, own)) for names, own in complete]):
            real, (low, high) = truth[each.key][each.grid.years - YEARS[0]], each.sum.ends
            for i in np.flatnonzero((each.sum.share_filled > 0) & (each.sum.total > 0) & (real > 0)):
                rows.append(
                    (each.key.level, abs(np.log(each.sum.total[i] / real[i])), float(low[i] <= real[i] <= high[i]))
                )
    scores = pl.DataFrame(rows, ["level", "error", "held"], orient="row").group_by("level").mean()
    return {level: (error, held) for level, error, held in scores.rows()}


def _seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def _streams(n_streams):
    random, years = np.random.default_rng(0), np.arange(1961, 2021)
    counts = np.exp(random.normal(6, 1, (n_streams, 1)) + random.normal(0, 1, (n_streams, len(years))))
    counts[random.random(counts.shape) < 0.3] = np.nan
    names = (Names(n, f"ESU {n // 1000}", f"Group {n // 100}", f"Stream {n}", "", "") for n in range(n_streams))
    return [_candidate(_stream(each, years, own)) for each, own in zip(names, counts, strict=True)]


def totals(path, _folder):
    with previewing():
        counts = accepted_counts([path])
    for level, (error, held) in sorted(with_counts_hidden(counts).items()):
        yield f"three counts in ten hidden, {level}: mean absolute log error {error:.3f}; the range holds {held:.1%}"
    usual, spent = batch.with_totals, []

    def timed(*arguments):
        start, found = time.process_time(), usual(*arguments)
        spent.append(time.process_time() - start)
        return found

    batch.with_totals = timed
    for _ in range(2):  # the first loads the kernels
        spent.clear()
        whole = _seconds(lambda: list(assess(counts, SETTINGS, only=["review"])))
    batch.with_totals = usual
    yield f"totals add {sum(spent) / (whole - sum(spent)):.1%} to the review's statistics, which take {whole:.1f} s"
    few, many = (
        min(_seconds(lambda some=some: total_tables(of_esus(some, SETTINGS), SETTINGS)) for _ in range(3))
        for some in map(_streams, (1000, 10_000))
    )
    yield f"1,000 streams of 60 years take {few:.2f} s, and 10,000 take {many / few:.1f} times as long"
