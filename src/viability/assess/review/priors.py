"""The weights behind the review's risk and outlook, and their stored rows."""

from dataclasses import dataclass

import polars as pl

from viability.assess.series.panel import floats
from viability.methods import gompertz, pooled
from viability.methods.pooled import grid
from viability.methods.pooled.prior import prior_of


@dataclass(frozen=True)
class Priors:
    """What is learned from all populations at once."""

    risk: gompertz.Prior
    outlook: pooled.Prior


def review_prior_rows(priors: Priors) -> pl.DataFrame:
    of_outlook = [(part, label) for part, labels in grid.LABELS.items() for label in labels]
    return pl.concat(
        pl.DataFrame(cells, schema=["part", "cell"], orient="row").with_columns(
            method=pl.lit(method), weight=prior.weights, n_stocks=pl.lit(prior.n_stocks, pl.Int32)
        )
        for method, cells, prior in (("gompertz", gompertz.LABELS, priors.risk), ("pooled", of_outlook, priors.outlook))
    )


def priors_from(rows: pl.DataFrame) -> Priors:
    """The priors that a run stored, from its rows of review_priors."""
    risk, outlook = (rows.filter(method=method) for method in ("gompertz", "pooled"))
    return Priors(
        gompertz.Prior(floats(risk["weight"]), risk["n_stocks"][0]),
        prior_of(floats(outlook["weight"]), outlook["n_stocks"][0]),
    )
