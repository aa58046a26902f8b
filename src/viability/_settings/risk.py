"""Settings for risks and data support."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from viability._settings.rules import Rule
from viability._settings.section import Section, require_distinct_names
from viability._settings.values import Distinct, Period, Positive, Probability, Share, Years

SALMON_THRESHOLD = 50


class RiskSettings(Section):
    """Which risks are computed."""

    decline_thresholds: Annotated[tuple[Share, ...], Distinct] = Field((0.1,), min_length=1)
    """Shares of the present size to fall to: 0.1 is a 90% decline. The status shows the first."""
    decline_horizons: Annotated[tuple[Years, ...], Distinct] = (10, 25, 50, 100)
    """Horizons of the decline risks, in years."""
    headline_horizon: Years = 25
    """The horizon shown in the status and used for moving windows."""
    extinction_threshold: Positive = 1
    """The number of fish that counts as extinct."""
    quasi_extinction_threshold: Positive = SALMON_THRESHOLD
    """Yearly spawners at or below this for four years running are quasi-extinct."""
    is_threshold_assumed: bool = True
    """Whether a threshold of 50 is only assumed for species other than salmon. One that has never been above it then
    gets no risk in the review. It is false if you give a threshold and leave this out."""
    extinction_horizons: Annotated[tuple[Years, ...], Distinct] = (24, 100)
    """Horizons of extinction and quasi-extinction."""
    recovery_horizons: Annotated[tuple[Annotated[Years, Field(ge=8)], ...], Distinct] = (48, 100)
    """Horizons of recovery."""
    acceptable_risk: Share = 0.05
    """The risk that lambda_rise_needed aims at."""
    baseline: Period | None = Field(None, examples=["1960-1975"])
    """The years to compare with: each stock's first three generations unless given. The integrated risk needs it."""
    draws: int = Field(512, ge=128, le=20_000)
    """Stratified parameter draws behind each interval on a risk."""
    paths: int = Field(2048, ge=1024, le=100_000)
    """Simulated paths behind each quasi-extinction risk."""

    @model_validator(mode="before")
    @classmethod
    def _a_given_threshold_is_not_assumed(cls, given: object) -> object:
        """So it is in runs from before this setting, which all state a threshold."""
        is_stated = isinstance(given, dict) and "quasi_extinction_threshold" in given
        return {"is_threshold_assumed": False, **given} if isinstance(given, dict) and is_stated else given

    @property
    def assumes_threshold(self) -> bool:
        return self.is_threshold_assumed and self.quasi_extinction_threshold == SALMON_THRESHOLD

    @property
    def usual_rule(self) -> Rule:
        """The goal of a what-if that names none."""
        years = max(self.extinction_horizons, default=100)
        return Rule(
            name="",
            description=f"Risk of quasi-extinction within {years} years is {self.acceptable_risk:.0%} or less",
            quantity="quasi_extinction",
            threshold=self.quasi_extinction_threshold,
            years=years,
            at_most=self.acceptable_risk,
        )


class PriorSettings(Section):
    """A prior for data support. Each range is uniform, unless process_shape says otherwise."""

    name: str
    """Its name in the results."""
    mu: tuple[float, float] = (-0.2, 0.2)
    """Range of mu."""
    sigma2_process: tuple[float, float] = (0.0, 0.5)
    """Range of the process variance."""
    process_shape: Literal["uniform", "lognormal"] = "uniform"
    """uniform, or lognormal with 95% of its mass in that range."""
    sigma2_nonprocess: tuple[float, float] = (0.0, 1.0)
    """Range of the non-process variance."""

    @model_validator(mode="after")
    def _ranges_rise(self) -> Self:
        if any(low >= high for low, high in (self.mu, self.sigma2_process, self.sigma2_nonprocess)):
            raise ValueError("each range must be [low, high], with low below high")
        if min(self.sigma2_process[0], self.sigma2_nonprocess[0]) < 0:
            raise ValueError("a variance's range cannot start below 0")
        if self.process_shape == "lognormal" and self.sigma2_process[0] == 0:
            raise ValueError("a lognormal sigma2_process needs a range that starts above 0")
        return self


class ActionSettings(Section):
    """A column of the decision table."""

    name: str
    """The action."""
    chance_sufficient: tuple[Probability, ...]
    """Its chance of being enough if lambda is below 0.9, from 0.9 to 0.95, from 0.95 to 1, and above 1."""
    decline_years: tuple[Years, ...] = Field((), examples=[[25, 50, 75, 100]])
    """If given, the chances are for a decline that comes by each of these years in turn, and then later or never."""

    @model_validator(mode="after")
    def _one_chance_for_each_band(self) -> Self:
        if list(self.decline_years) != sorted(set(self.decline_years)):
            raise ValueError("decline_years must rise")
        if self.decline_years and len(self.chance_sufficient) != (n := len(self.decline_years) + 1):
            raise ValueError(f"chance_sufficient needs {n} chances: one for each of decline_years, and one for later")
        if not self.decline_years and len(self.chance_sufficient) != 4:
            raise ValueError("chance_sufficient needs 4 chances, one for each band of lambda")
        return self


class SupportSettings(Section):
    """How strongly the data support each range of lambda and of risk, under Dennis-Holmes."""

    priors: tuple[PriorSettings, ...] = (
        PriorSettings(name="flat"),
        PriorSettings(name="informative", sigma2_process=(0.001, 0.1), process_shape="lognormal"),
    )
    actions: tuple[ActionSettings, ...] = Field(
        (), examples=[[{"name": "restore habitat", "chance_sufficient": [0.1, 0.4, 0.7, 1.0]}]]
    )

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        require_distinct_names("priors", [prior.name for prior in self.priors])
        require_distinct_names("actions", [action.name for action in self.actions])
        return self
