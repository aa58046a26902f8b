"""The whole of the settings, and the sections that steer an assessment."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from viability._settings.backtest import BacktestSettings
from viability._settings.delisting_study import DelistingStudySettings
from viability._settings.estimator_study import EstimatorStudySettings
from viability._settings.indicator_study import IndicatorStudySettings
from viability._settings.load import LoadSettings
from viability._settings.monitoring_study import MonitoringStudySettings
from viability._settings.multistock import MultistockSettings
from viability._settings.publish import PublishSettings
from viability._settings.recruitment import HarvestRate, RecruitmentSettings
from viability._settings.review import ReviewSettings
from viability._settings.risk import RiskSettings, SupportSettings
from viability._settings.rules import CriteriaSettings
from viability._settings.section import Section
from viability._settings.surveys import SurveySettings
from viability._settings.values import Distinct, Period, Positive, Probability, Share, WindowName
from viability._settings.wsp import WspSettings


class WindowSettings(Section):
    """Which years are assessed."""

    use: Annotated[tuple[WindowName, ...], Distinct] = Field(("recent", "full", "moving"), min_length=1)
    """Any of recent, full, moving and periods such as "1995-2014"."""
    recent_years: int = Field(20, ge=2)
    """Length of the recent window, which ends at each stock's last count."""
    moving_years: int = Field(15, ge=2)
    """Length of each moving window."""
    moving_generations: Positive | None = Field(None, le=20, examples=[3])
    """Measures moving windows in each stock's generations instead, but never under 10 years, and by kalman_reml."""
    as_of: int | None = Field(None, examples=[2014])
    """Ignore everything after this year."""
    stale_years: int = Field(2, ge=0)
    """A stock is stale when its last count is more than this many years behind the median stock's."""

    @property
    def named(self) -> tuple[str, ...]:
        return tuple(name for name in self.use if name != "moving")

    @model_validator(mode="after")
    def _has_a_named_window(self) -> Self:
        if not self.named:
            raise ValueError("a status needs a window besides moving: add recent, full or a period")
        return self


class EstimatorSettings(Section):
    """How growth rates and variances are estimated."""

    methods: Annotated[tuple[str, ...], Distinct] | None = Field(None, examples=[["dennis", "dennis_holmes"]])
    """The methods to run, besides those the status needs. All of them unless given."""
    minimum_counts: int = Field(10, ge=4)
    """Fewest positive counts that a window needs."""
    running_sum_years: int = Field(4, ge=1, le=7)
    """Counts in each running sum (L)."""
    largest_lag: int = Field(4, ge=2, le=6)
    """Largest lag in the slope estimate of the process variance."""
    trim: float = Field(0.1, ge=0, le=0.45)
    """Share cut from each end by the trimmed method."""
    replace_zeros: Positive | None = Field(None, examples=[0.5])
    """Methods that take logs use this value for a zero count. They leave zeros out unless it is given."""


class StatusSettings(Section):
    """The evidence's status. Its probabilities and limits also give the review's trend labels and concerns."""

    method: str = "dennis_holmes"
    """The headline method."""
    fallback_method: str = "kalman_reml"
    """The method used, and labelled as such, where the headline method does not apply."""
    window: WindowName | None = Field(None, examples=["full"])
    """The headline window. The first of windows.use unless given."""
    declining_probability: float = Field(0.8, gt=0.5, lt=1)
    """A stock is declining, and a population probably fell, when the chance of a fall is at least this."""
    growing_probability: float = Field(0.2, gt=0, lt=0.5)
    """A stock is growing, and a population probably rose, when the chance of a fall is at most this."""
    widest_interval: Positive | None = Field(None, examples=[0.3])
    """Leave a stock unclassified when the ends of its interval on mu are further apart than this."""
    near_zero_count: float = Field(20, ge=0)
    """A concern: an abundance, or in the evidence a mean of the last four counts, of this or less. Not for an index."""
    far_below_share: Share = 0.25
    """A stock is a concern when it is at this share of its baseline or of its earlier counts, or less."""
    few_wild_count: float = Field(50, ge=0)
    """A stock is a concern when its last generation averages fewer wild fish than this. Not applied to an index."""
    few_wild_share: Probability = 0.5
    """A stock is a concern when less than this share of its last generation is wild, unless its wild fish are ample."""
    ample_wild_count: float = Field(3000, ge=0)
    """Wild fish are ample at this generation mean, or at the stock's target if it has one. Not applied to an index."""
    small_wild_count: float = Field(500, ge=0)
    """A salmon stock with fewer wild fish than this is a concern at under half its baseline. Not for an index."""


class HatcherySettings(Section):
    """The correction for hatchery fish."""

    effectiveness: Annotated[tuple[Probability, ...], Distinct] = (0.0, 0.2, 0.8, 1.0)
    """Breeding success of hatchery fish relative to wild: one set of estimates each, besides those that rules need."""
    methods: Annotated[tuple[str, ...], Distinct] = ("dennis", "dennis_holmes", "kalman", "kalman_reml", "pooled")
    """The methods to correct in the named windows. Moving windows correct only the headline method."""


class PooledSettings(Section):
    """The prior of the pooled method. It is learned from the stocks, unless one is frozen here. The review's outlook
    uses it only if the review's prior is learned."""

    frozen_weights: tuple[Annotated[float, Field(gt=1e-30, le=1)], ...] = ()
    """An earlier run's prior, as `viability settings --prior-from RUN` writes it."""
    frozen_stocks: int = Field(0, ge=0)
    """How many stocks that prior was learned from."""


class StockSettings(Section):
    """Facts about one stock that its file does not give. They take precedence over the file's."""

    stock: str
    """The stock's name."""
    esu: str | None = None
    """Its ESU, where the name alone is ambiguous."""
    run_timing: str | None = None
    """Its run timing, likewise."""
    generation_years: float | None = Field(None, ge=1, le=100)
    """Its generation time."""
    recovery_target: Positive | None = None
    """Its recovery target, in fish."""
    count_type: Literal["total", "index"] | None = None
    """Whether its counts are totals or an index."""
    baseline: Period | None = None
    """Its baseline period, in place of risk.baseline."""
    s_msy: Positive | None = None
    """Your own spawners for the greatest yield. Any benchmark given here is preferred to the fitted ones."""
    s_gen: Positive | None = None
    """Your own spawners that rebuild to s_msy in one generation."""
    u_msy: HarvestRate | None = None
    """Your own harvest rate for the greatest yield."""
    contains: Annotated[tuple[str, ...], Distinct] = ()
    """Stocks of its ESU whose fish it also counts, as a dam count does those of the rivers above it."""


class Settings(Section):
    """Everything that steers a load or a run."""

    seed: int = Field(1, ge=0, lt=2**63)
    """Seed of every random draw."""
    confidence: float = Field(0.95, ge=0.5, le=0.99)
    """Level of every interval."""
    only: Literal["review"] | None = Field(None, examples=["review"])
    """Compute the review alone, and none of the evidence behind it."""
    load: LoadSettings = LoadSettings()
    review: ReviewSettings = ReviewSettings()
    windows: WindowSettings = WindowSettings()
    estimators: EstimatorSettings = EstimatorSettings()
    status: StatusSettings = StatusSettings()
    hatchery: HatcherySettings = HatcherySettings()
    pooled: PooledSettings = PooledSettings()
    multistock: MultistockSettings = MultistockSettings()
    surveys: SurveySettings = SurveySettings()
    recruitment: RecruitmentSettings = RecruitmentSettings()
    risk: RiskSettings = RiskSettings()
    support: SupportSettings = SupportSettings()
    backtest: BacktestSettings = BacktestSettings()
    estimator_study: EstimatorStudySettings = EstimatorStudySettings()
    indicator_study: IndicatorStudySettings = IndicatorStudySettings()
    monitoring_study: MonitoringStudySettings = MonitoringStudySettings()
    delisting_study: DelistingStudySettings = DelistingStudySettings()
    criteria: CriteriaSettings = CriteriaSettings()
    wsp: WspSettings = WspSettings()
    publish: PublishSettings = PublishSettings()
    stocks: tuple[StockSettings, ...] = Field(
        (), examples=[[{"stock": "Alder Creek", "generation_years": 4.5, "recovery_target": 1000}]]
    )

    @property
    def headline_window(self) -> str:
        return self.status.window or self.windows.named[0]

    @property
    def moving_method(self) -> str:
        """A few generations are too short for running sums."""
        return "kalman_reml" if self.windows.moving_generations else self.status.method

    @model_validator(mode="after")
    def _review_year_is_known(self) -> Self:
        if self.review.year and self.windows.as_of and self.review.year > self.windows.as_of:
            raise ValueError("the review's year cannot be after the as-of year: give an earlier one")
        return self

    @model_validator(mode="after")
    def _headline_window_is_assessed(self) -> Self:
        if self.headline_window not in self.windows.named:
            raise ValueError(
                f"status.window must be one of {', '.join(self.windows.named)}, or be added to windows.use"
            )
        return self
