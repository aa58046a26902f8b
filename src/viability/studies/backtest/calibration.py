"""Expected against observed shares of declines, in all windows and in subsets of them."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import polars as pl

from viability.methods.series import Floats, Ints
from viability.studies.backtest.bootstrap import Bootstrap
from viability.studies.backtest.records import Record
from viability.studies.backtest.scoring import END_RATIOS, end_shares

_BIN_EDGES = (0.0, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1.0)
_BINS = [f"{low:.2f}-{high:.2f}" for low, high in pairwise(_BIN_EDGES)]
_SHARES = {
    "method": pl.String,
    "threshold": pl.Float64,
    "horizon_years": pl.Int32,
    "n_windows": pl.Int32,
    **dict.fromkeys(("expected_share", "observed_share", "observed_share_low", "observed_share_high"), pl.Float64),
}
CalibrationCells = tuple[object, ...]


def _compared(
    bootstrap: Bootstrap,
    rows: Ints,
    expected: dict[str, Floats],
    occurred: Floats,
    thresholds: tuple[float, ...],
    horizon: int,
) -> Iterator[CalibrationCells]:
    """The arrays have a column for each threshold."""
    resampled = bootstrap.means(rows, occurred)
    for column, threshold in enumerate(thresholds):
        observed = float(occurred[rows, column].mean())
        interval = bootstrap.share_interval(resampled[:, column], observed, len(rows))
        for method, probability in expected.items():
            yield method, threshold, horizon, len(rows), float(probability[rows, column].mean()), observed, *interval


def calibration_table(record: Record, bootstrap: Bootstrap) -> pl.DataFrame:
    thresholds, horizons, every = record.settings.thresholds, record.settings.horizons, np.arange(len(record.windows))
    subsets = [("threshold", "all", every, -1)]
    subsets += [("horizon", str(years), every, place) for place, years in enumerate(horizons)]
    for breakdown, labels in (("esu", record.esu), ("trend_class", record.trend_class)):
        subsets += [(breakdown, label, np.flatnonzero(labels == label), -1) for label in np.unique(labels).tolist()]

    table: list[CalibrationCells] = []
    for breakdown, subset, rows, place in subsets:
        expected = {method: scored.probability[:, place] for method, scored in record.forecasts.items()}
        shares = _compared(bootstrap, rows, expected, record.occurred[:, place], thresholds, horizons[place])
        table += [(breakdown, subset, *row) for row in shares]
    for method, scored in record.forecasts.items():
        for column, threshold in enumerate(thresholds):
            probability, occurred = scored.probability[:, -1, [column]], record.occurred[:, -1, [column]]
            bins = np.digitize(probability[:, 0], _BIN_EDGES[1:-1])
            for number in np.unique(bins).tolist():
                rows = np.flatnonzero(bins == number)
                shares = _compared(bootstrap, rows, {method: probability}, occurred, (threshold,), horizons[-1])
                table += [("probability", _BINS[number], *row) for row in shares]
    for column, threshold in enumerate(thresholds):
        if len(rows := np.flatnonzero(record.occurred[:, -1, column])):
            for method, scored in record.forecasts.items():
                mean = float(scored.probability[rows, -1, column].mean())
                table.append(("outcome", "occurred", method, threshold, horizons[-1], len(rows), mean, 1.0, None, None))
    return pl.DataFrame(table, schema={"breakdown": pl.String, "subset": pl.String, **_SHARES}, orient="row")


def end_of_period_table(record: Record, bootstrap: Bootstrap) -> pl.DataFrame:
    """For dennis_holmes this is Eq. 6 of Holmes and Fagan (2002)."""
    expected = {method: scored.end_probability for method, scored in record.forecasts.items()}
    every, occurred = np.arange(len(record.windows)), end_shares(record.outcomes)
    shares = _compared(bootstrap, every, expected, occurred, END_RATIOS, record.settings.horizon)
    return pl.DataFrame(list(shares), schema=_SHARES, orient="row")
