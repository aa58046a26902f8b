"""Settings for the study of the estimators, and the life table that it simulates."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from viability._settings.section import Section
from viability._settings.values import Distinct, Probability

Survival = Annotated[float, Field(gt=0, le=1)]
Variance = Annotated[float, Field(ge=0, le=2)]
LifeHistory = Literal["spring-chinook", "fall-chinook", "steelhead"]


class LifeTable(Section):
    """A fish that spawns once. Each list has an entry for reaching age 2, age 3 and so on."""

    name: str = Field(pattern=r"\S", max_length=60)
    """What to call this life history."""
    species: str = ""
    """The species to write in simulated files."""
    eggs_per_spawner: float = Field(gt=0)
    """Female eggs per female spawner."""
    prespawning_survival: Survival = 1.0
    """Share of returning adults that live to spawn."""
    egg_survival: Survival
    """Survival from egg to age 1."""
    survival: tuple[Survival, ...] = Field(min_length=1, max_length=30)
    """Survival to each age from the one before."""
    maturing: tuple[Probability, ...]
    """Share of the fish reaching each age that spawn at it. The last is 1."""
    harvest: tuple[Annotated[float, Field(ge=0, lt=1)], ...] = ()
    """Share caught on the way to each age. None unless given."""
    freshwater_years: int = Field(0, ge=0)
    """How many of the first entries of survival are in fresh water. The rest are at sea."""
    egg_variance: Variance = 0.13
    """Yearly variance of log egg survival."""
    freshwater_variance: Variance = 0.08
    """Yearly variance of log freshwater survival."""
    ocean_variance: Variance = 0.02
    """Yearly variance of log ocean survival."""
    egg_freshwater_correlation: float = Field(0.2, ge=-1, le=1)
    """Correlation between a year's egg and freshwater survival."""
    ocean_age_correlation: Probability = 0.8
    """Correlation in ocean survival between ages."""
    ocean_autocorrelation: float = Field(0.7, gt=-1, lt=1)
    """Correlation from year to year in the part of ocean survival that all ages share."""
    density_dependence: bool = True
    """Whether egg survival falls when spawners exceed their ten-year mean, and rises when they are below it."""

    @property
    def escaping(self) -> tuple[float, ...]:
        return tuple(1 - share for share in self.harvest or (0.0,) * len(self.survival))

    @property
    def young_per_spawner(self) -> float:
        return self.prespawning_survival * self.eggs_per_spawner * self.egg_survival

    @property
    def returns_by_age(self) -> dict[int, float]:
        """The spawners that one spawner leaves, at median rates."""
        returns, alive = {}, self.young_per_spawner
        for age, (survives, escapes, matures) in enumerate(
            zip(self.survival, self.escaping, self.maturing, strict=True), 2
        ):
            alive *= survives * escapes
            returns[age] = alive * matures
            alive *= 1 - matures
        return returns

    @property
    def generation_years(self) -> float:
        returns = self.returns_by_age
        return math.fsum(age * fish for age, fish in returns.items()) / math.fsum(returns.values())

    @model_validator(mode="after")
    def _is_a_life_cycle(self) -> Self:
        ages = len(self.survival)
        for name, values in (("maturing", self.maturing), ("harvest", self.escaping)):
            if len(values) != ages:
                raise ValueError(f"{name} has {len(values)} entries and survival has {ages}: give one for each age")
        if self.maturing[-1] != 1:
            raise ValueError("the last entry of maturing must be 1, since no fish lives beyond the last age")
        if self.freshwater_years > ages:
            raise ValueError(f"freshwater_years is more than the {ages} entries of survival")
        if not 0.01 <= (replacement := math.fsum(self.returns_by_age.values())) <= 100:
            raise ValueError(
                f"each spawner would leave {replacement:.3g} spawners, outside 0.01 to 100: "
                "check eggs_per_spawner and the survivals"
            )
        return self


class EstimatorStudySettings(Section):
    """The estimators, tried on simulated stocks whose true growth and risk are known."""

    life_histories: Annotated[tuple[LifeHistory, ...], Distinct] = Field(
        ("spring-chinook", "fall-chinook", "steelhead"), min_length=1
    )
    """The built-in life tables to study. A life_table section is studied in their place."""
    replicates: int = Field(1000, ge=10, le=20_000)
    """Simulated series in each condition."""
    series_years: Annotated[tuple[Annotated[int, Field(ge=15, le=100)], ...], Distinct] = Field(
        (15, 20, 30, 50), min_length=1
    )
    """The lengths of series to try."""
    life_table: LifeTable | None = None
    """A life table of your own, as --life-table copies it from a file."""
