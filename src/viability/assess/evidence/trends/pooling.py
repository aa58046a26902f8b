"""The prior that `pooled` learns from all the stocks."""

import numpy as np
import polars as pl

from viability._base.errors import ViabilityError
from viability._settings import Settings
from viability.assess.series.panel import Panel
from viability.methods.pooled import DEFAULT_PRIOR, Prior, grid, learn_prior
from viability.methods.pooled.prior import prior_of
from viability.methods.series import Series, spans

HISTORY_YEARS = 40
FEWEST_STOCKS = 10
_MOST_STOCKS = 1000


def frozen_or_default_prior(settings: Settings) -> Prior:
    if weights := settings.pooled.frozen_weights:
        if len(weights) != len(DEFAULT_PRIOR.weights):
            raise ViabilityError(
                f"settings: pooled.frozen_weights has {len(weights)} numbers, not {len(DEFAULT_PRIOR.weights)}. "
                "Write it again with `viability settings --prior-from RUN`."
            )
        return prior_of(np.array(weights), settings.pooled.frozen_stocks)
    return DEFAULT_PRIOR


def learned_prior(panel: Panel, settings: Settings, last_year: int) -> Prior:
    """The frozen prior if the settings hold one, or else one learned from the stocks' counts up to ``last_year``."""
    if settings.pooled.frozen_weights:
        return frozen_or_default_prior(settings)
    whole = panel.series
    counted, usable = (
        np.flatnonzero(kind & (panel.years <= last_year)) for kind in (whole.counts >= 0, whole.counts > 0)
    )
    stop = np.zeros(len(whole), np.int64)
    np.maximum.at(stop, whole.owner[counted], counted + 1)
    start = np.minimum(np.maximum(whole.offsets[:-1], stop - HISTORY_YEARS), stop)
    n_positive = np.searchsorted(usable, stop) - np.searchsorted(usable, start)
    enough = np.flatnonzero(n_positive >= settings.estimators.minimum_counts)
    # Identifiers are hashes, so the lowest are a fair sample, and their order owes nothing to other stocks.
    chosen = enough[np.argsort(panel.unit_ids[enough])][:_MOST_STOCKS]
    if len(chosen) < FEWEST_STOCKS:
        return DEFAULT_PRIOR
    places, offsets = spans(start[chosen], (stop - start)[chosen])
    histories = Series(whole.counts[places], offsets, whole.generation_years[chosen], whole.mu_shift[chosen])
    return learn_prior(histories.with_zeros_as(settings.estimators.replace_zeros))


def prior_known_in(panel: Panel, settings: Settings, year: int) -> Prior:
    """The prior learned from counts up to that year. A frozen one is ignored, as it may rest on later years."""
    return learned_prior(panel, settings.model_copy(update={"pooled": Settings().pooled}), year)


def prior_rows(prior: Prior, settings: Settings) -> pl.DataFrame:
    source = "frozen" if settings.pooled.frozen_weights else "learned" if prior.n_stocks else "default"
    cells = [(part, label) for part, labels in grid.LABELS.items() for label in labels]
    return pl.DataFrame(cells, schema=["part", "cell"], orient="row").with_columns(
        position=pl.int_range(1, pl.len() + 1, dtype=pl.Int32),
        weight=prior.weights,
        source=pl.lit(source),
        n_stocks=pl.lit(prior.n_stocks, pl.Int32),
    )
