"""The interval on the realised change, with uneven counting error given or withheld."""

import numpy as np

from tests.support.counts import region, stock, tidy
from viability._settings import Settings
from viability.assess.evidence.trends.change import changes_over
from viability.assess.series.stock_panel import stock_panel

YEARS, SPAN = 30, 12
POOR_SHARE = 0.3


def surveyed(n_stocks, process_sd=0.15, remainder_sd=0.1, poor_cv=1.0, given_share=1.0, stated=1.0):
    """Counts with a CV of 0.1, or in some years a poor one, and each stock's true log change."""
    random, shape = np.random.default_rng(17), (n_stocks, YEARS)
    states = 8 + np.cumsum(random.normal(-0.03, process_sd, shape), axis=1)
    cvs = np.where(random.random(shape) < POOR_SHARE, poor_cv, 0.1)
    counts = np.exp(random.normal(states, np.sqrt(np.log1p(cvs**2) + remainder_sd**2)))
    given = np.where(random.random(shape) < given_share, stated * cvs, np.nan)
    frame = region(*(stock(f"{i:04}", counts[i], count_cv=given[i]) for i in range(n_stocks)))
    return frame.fill_nan(None), states[:, -1] - states[:, -1 - SPAN]


def coverage_and_width(low, high, truth):
    low, high = np.log1p(low), np.log1p(high)
    return ((low <= truth) & (truth <= high)).mean(), (high - low).mean()


def intervals(*_):
    cases = {
        "as described": {},
        "no remainder": {"remainder_sd": 0},
        "a large remainder": {"remainder_sd": 0.4},
        "half the errors missing": {"given_share": 0.5},
        "errors stated at half their size": {"stated": 0.5},
        "errors stated at twice their size": {"stated": 2},
        "even errors": {"poor_cv": 0.1},
    }
    for name, changes in cases.items():
        frame, truth = surveyed(2000, **changes)
        for label, counts in (("withheld", frame.drop("count_cv")), ("given", frame)):
            panel = stock_panel(tidy(counts), Settings())
            found = changes_over(panel, np.full(len(truth), SPAN), None, Settings())
            held, width = coverage_and_width(found.low, found.high, truth[panel.units["stock"].cast(int).to_numpy()])
            yield f"{name}, {label}: holds {held:.1%}, mean log width {width:.2f}"
