"""Score the review's risk and outlook under priors of the shipped kind, on series that did not teach them.

    python -m tests.benchmarks.held_out

Alternate series, in the order of their ids, teach the priors with all their years. The rest are scored from every
fifth year as a backtest scores them, and then the halves change places.
"""

import polars as pl

from tests.shipped_priors import SETTINGS, SOURCES, learned_from, teaching_counts
from viability.assess.hindcast import track_record
from viability.assess.hindcast.cases import Hindcast
from viability.assess.hindcast.outcomes import Outcomes
from viability.assess.review.priors import Priors
from viability.assess.series.stock_panel import stock_panel


def held_out_record(counts):
    """Rows as in a backtest's track record."""
    ids = counts["stock_id"].unique().sort()
    halves = [counts.filter(pl.col("stock_id").is_in(ids[first::2].implode())) for first in (0, 1)]
    cases = []
    for taught, scored in (halves, halves[::-1]):
        priors = Priors.for_all(learned_from(taught))
        panel = stock_panel(scored, SETTINGS)
        hindcast = Hindcast(scored, panel, SETTINGS, False, Outcomes.of(panel, SETTINGS), priors)
        years = track_record._followed_years(panel, SETTINGS.backtest.step, 10)
        cases += [hindcast.cases(year, ("outlook", "quasi_extinction")) for year in years]
    record = track_record._scores(cases, is_sample=False)
    return record.filter(pl.col("subset").is_in(["populations", "gompertz", "dennis_holmes"]))


if __name__ == "__main__":
    for species in SOURCES:
        for row in held_out_record(teaching_counts(species)).to_dicts():
            print(species, {name: round(x, 4) if isinstance(x, float) else x for name, x in row.items() if x})
