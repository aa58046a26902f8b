"""What became of the series that a review would have rested on in an earlier year."""

from dataclasses import dataclass
from typing import Self

import polars as pl

from viability._settings import Settings
from viability.assess.review.population import Population
from viability.assess.review.roster import populations_of
from viability.assess.series.panel import Panel
from viability.assess.series.populations import with_populations
from viability.model.identity import Basis

_Key = tuple[int | None, Basis, int]


def _key(population: Population) -> _Key:
    """Series with one key are of the same fish on the same scale, whatever was learned of them later."""
    reference = population.surveys[0].stock_id if population.surveys else population.unit_id
    return reference, population.basis, int(population.years[0]) % population.step


@dataclass(frozen=True)
class Outcomes:
    """The whole of each such series."""

    series: dict[_Key, Population]

    @classmethod
    def of(cls, whole: Panel, settings: Settings) -> Self:
        # Before its wild shares were known, a population's review was of all its fish.
        of_all_fish = Panel(whole.units, whole.counts.with_columns(frac_wild=pl.lit(None, pl.Float64)))
        rosters = (populations_of(with_populations(panel, settings), settings) for panel in (of_all_fish, whole))
        every = (each for roster in rosters for one in roster.populations for each in (one, *one.alternatives))
        return cls({_key(each): each for each in every if each.last_year})

    def whole(self, then: Population) -> Population | None:
        return self.series.get(_key(then))
