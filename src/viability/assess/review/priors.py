"""The weights behind the review's risk and outlook: those that ship with the product, and their stored rows."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Generic, Self, TypeVar

import numpy as np
import polars as pl

from viability._base.resources import SCHEMAS
from viability.assess.review.population import Population
from viability.assess.series.panel import floats
from viability.methods import gompertz, pooled
from viability.methods.pooled import grid
from viability.methods.pooled.prior import prior_of
from viability.methods.series import Floats

CELLS = {
    "gompertz": gompertz.LABELS,
    "pooled": [(part, label) for part, labels in grid.LABELS.items() for label in labels],
}
"""By method: the part and the label of each weight."""
SHIPPED = {"salmon": SCHEMAS / "priors/salmon.toml", "other species": SCHEMAS / "priors/other_species.toml"}

Prior = TypeVar("Prior", gompertz.Prior, pooled.Prior)


@dataclass(frozen=True)
class BySpecies(Generic[Prior]):
    salmon: Prior
    other: Prior

    @classmethod
    def for_all(cls, prior: Prior) -> Self:
        return cls(prior, prior)

    def of(self, population: Population) -> Prior:
        return self.salmon if population.is_salmon else self.other


@dataclass(frozen=True)
class Priors:
    risk: BySpecies[gompertz.Prior]
    outlook: BySpecies[pooled.Prior]


def _shipped(path: Path, method: str) -> tuple[Floats, int]:
    """The weights, with each part's summing to 1 again after rounding, and how many series taught them."""
    given = tomllib.loads(path.read_text(encoding="utf-8"))[method]
    parts = (np.array(given[part]) for part in dict.fromkeys(part for part, _ in CELLS[method]))
    return np.concatenate([weights / weights.sum() for weights in parts]), given["n_stocks"]


@cache
def shipped_priors() -> Priors:
    return Priors(
        BySpecies(*(gompertz.Prior(*_shipped(path, "gompertz")) for path in SHIPPED.values())),
        BySpecies(*(prior_of(*_shipped(path, "pooled")) for path in SHIPPED.values())),
    )


def _rows(method: str, priors: BySpecies[Prior]) -> pl.DataFrame:
    names = [method] if priors.salmon is priors.other else [f"{method}, {species}" for species in SHIPPED]
    return pl.concat(
        pl.DataFrame(CELLS[method], schema=["part", "cell"], orient="row").with_columns(
            method=pl.lit(name), weight=prior.weights, n_stocks=pl.lit(prior.n_stocks, pl.Int32)
        )
        for name, prior in zip(names, (priors.salmon, priors.other), strict=False)
    )


def review_prior_rows(priors: Priors) -> pl.DataFrame:
    return pl.concat([_rows("gompertz", priors.risk), _rows("pooled", priors.outlook)])


def _stored(rows: pl.DataFrame, method: str) -> list[tuple[Floats, int]]:
    """The weights and the number of series for salmon, and then for other species."""
    found = (rows.filter(pl.col("method").is_in([method, f"{method}, {species}"])) for species in SHIPPED)
    return [(floats(each["weight"]), each["n_stocks"][0]) for each in found]


def priors_from(rows: pl.DataFrame) -> Priors | None:
    """The priors that a run stored, from its rows of review_priors. None if they weigh an earlier release's grid."""
    stored = {method: _stored(rows, method) for method in CELLS}
    if any(len(weights) != len(CELLS[method]) for method in CELLS for weights, _ in stored[method]):
        return None
    return Priors(
        BySpecies(*(gompertz.Prior(*each) for each in stored["gompertz"])),
        BySpecies(*(prior_of(*each) for each in stored["pooled"])),
    )
