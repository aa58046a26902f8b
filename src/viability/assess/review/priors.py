"""The weights behind the review's risk and outlook: those that ship with the product, and their stored rows."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np
import polars as pl

from viability._base.resources import SCHEMAS
from viability.assess.review.population import Population
from viability.assess.series.panel import floats
from viability.methods.gompertz import LABELS, Prior

PARTS = tuple(dict.fromkeys(part for part, _ in LABELS))
SHIPPED = {"salmon": SCHEMAS / "priors/salmon.toml", "other species": SCHEMAS / "priors/other_species.toml"}
_FOR_ALL = "gompertz"
_BY_SPECIES = tuple(f"{_FOR_ALL}, {species}" for species in SHIPPED)


@dataclass(frozen=True)
class Priors:
    salmon: Prior
    other: Prior

    @classmethod
    def for_all(cls, prior: Prior) -> Self:
        return cls(prior, prior)

    def of(self, population: Population) -> Prior:
        return self.salmon if population.is_salmon else self.other


def _shipped(path: Path) -> Prior:
    """Each part's weights sum to 1 again after rounding."""
    given = tomllib.loads(path.read_text(encoding="utf-8"))
    parts = (np.array(given[part]) for part in PARTS)
    return Prior(np.concatenate([weights / weights.sum() for weights in parts]), given["n_stocks"])


@cache
def shipped_priors() -> Priors:
    return Priors(*map(_shipped, SHIPPED.values()))


def review_prior_rows(priors: Priors) -> pl.DataFrame:
    salmon, other = priors.salmon, priors.other
    named = {_FOR_ALL: salmon} if salmon is other else dict(zip(_BY_SPECIES, (salmon, other), strict=True))
    return pl.concat(
        pl.DataFrame(LABELS, schema=["part", "cell"], orient="row").with_columns(
            method=pl.lit(name), weight=prior.weights, n_stocks=pl.lit(prior.n_stocks, pl.Int32)
        )
        for name, prior in named.items()
    )


def priors_from(rows: pl.DataFrame) -> Priors | None:
    """The priors that a run stored, from its rows of review_priors. None if they weigh an earlier release's grid."""
    found = (rows.filter(method=name) for name in (_FOR_ALL, *_BY_SPECIES))
    stored = [Prior(floats(each["weight"]), each["n_stocks"][0]) for each in found if each.height == len(LABELS)]
    return Priors(stored[0], stored[-1]) if stored else None
