"""Settings for stock-recruit curves, and the scenarios that are projected from them."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from viability._settings.section import Section, require_distinct_names
from viability._settings.values import Distinct, Probability

HarvestRate = Annotated[float, Field(ge=0, lt=1)]
Multiplier = Annotated[float, Field(gt=0, le=100)]


class Scenario(Section):
    """A what-if: a change from how things are now."""

    name: str = Field(pattern=r"\S")
    """Its name in the results."""
    survival: Multiplier = 1.0
    """What recruits per spawner are multiplied by: 1.2 is a gain of 20%."""
    capacity: Multiplier = 1.0
    """What the habitat's capacity is multiplied by."""
    harvest_rate: HarvestRate | None = None
    """The share of the wild run that is caught. As now, unless given."""
    present_harvest_rate: HarvestRate | None = None
    """The share caught now, for stocks whose catch is unknown."""
    hatchery_spawners: float = Field(0, ge=0, le=1e9)
    """Hatchery-born fish that spawn in the wild each year."""
    hatchery_effectiveness: Probability = 1.0
    """Their breeding success, relative to wild fish."""
    from_year: int | None = Field(None, ge=1000, le=9999)
    """When the change begins. The year after each stock's last count, unless given."""
    applies_to: tuple[str, ...] = ()
    """Names of stocks or ESUs. All, unless given."""


class RecruitmentSettings(Section):
    """Stock-recruit curves, their benchmarks, and what-ifs."""

    minimum_broods: int = Field(15, ge=10)
    """Fewest complete broods that a window needs."""
    effectiveness: Annotated[tuple[Probability, ...], Distinct] = Field((1.0,), min_length=1)
    """How much a hatchery spawner counts as a parent: one set of fits for each. Verdicts and what-ifs use the first."""
    era_starts: Annotated[tuple[int, ...], Distinct] = Field((), examples=[[1977, 1998]])
    """The first brood years of new eras, for a Ricker curve whose productivity steps between them."""
    bias_correction: bool = True
    """Whether the preferred benchmarks and the yield profiles are for mean recruits, and not the median."""
    draws: int = Field(1024, ge=256, le=20_000)
    """Posterior draws of each curve. A Ricker curve with a yield profile gets four times as many."""
    scenarios: tuple[Scenario, ...] = Field(
        (), examples=[[{"name": "better passage", "survival": 1.2, "harvest_rate": 0.1, "present_harvest_rate": 0.15}]]
    )

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        require_distinct_names("scenarios", [scenario.name for scenario in self.scenarios])
        return self
