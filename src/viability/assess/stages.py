"""The stages of an assessment, each with the tables that it needs and gives."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from math import ceil

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.jobs import Spread, one_by_one
from viability._base.tidy import AGE_ROWS, GOALS
from viability._settings import Settings
from viability.assess.columns import Parts, Tables, gathered
from viability.assess.evidence.models.group_means import with_group_means
from viability.assess.evidence.stocks import Stocks
from viability.assess.evidence.trends.estimates import method_options
from viability.assess.region import Jobs, Region
from viability.assess.resolve import resolve_settings
from viability.assess.review.priors import Priors
from viability.assess.review.schemas import DECISIONS
from viability.assess.series.populations import Populations
from viability.methods.fits import Options
from viability.model.tables import TABLES
from viability.patterns.exclusions import as_decided

CHUNK_STOCKS = 100


@dataclass(frozen=True)
class Stage:
    """A need is met by the first stage that gives that table."""

    name: str
    needs: tuple[str, ...]
    gives: tuple[str, ...]
    of_region: Callable[[Region], Iterable[Tables]] | None = None
    of_stocks: Callable[[Stocks], Parts] | None = None


def _of_region(work: Callable[[Region], Iterable[Tables]], needs: str, gives: str) -> Stage:
    return Stage(work.__name__, tuple(needs.split()), tuple(gives.split()), of_region=work)


def _of_stocks(work: Callable[[Stocks], Parts], needs: str, gives: str) -> Stage:
    return Stage(work.__name__, tuple(needs.split()), tuple(gives.split()), of_stocks=work)


_FITS = "diagnostics estimates risks data_support decisions risk_support integrated_risks"
_CURVES = "brood_table recruitment_fits benchmarks yield_profiles brood_productivity"
_JOINT = "multistock_fits multistock_terms multistock_risks smoothed_abundance"
_BANDS = "review_bands review_trends review_productivity"
_AVERAGING = Stage(
    "average_groups", ("estimates", "recruitment_fits", "group_members"), ("group_estimates", "group_risks")
)

STAGES = (
    _of_region(Region.describe_units, needs="", gives="units population_surveys population_counts"),
    _of_region(Region.learn_prior, needs="units", gives="pooled_prior"),
    _of_region(Region.review, needs="units", gives=" ".join([*TABLES, "review_priors"])),
    _of_region(Region.check_earlier_years, needs="units", gives="track_record"),
    _of_stocks(Stocks.fit_trends, needs="pooled_prior", gives=_FITS),
    _of_stocks(Stocks.find_indicators, needs="units", gives="indicators"),
    _of_stocks(Stocks.fit_recruitment, needs="pooled_prior", gives=f"{_CURVES} risks what_ifs"),
    _of_stocks(Stocks.forecast_stocks, needs="pooled_prior", gives="forecasts"),
    _of_stocks(Stocks.fit_red_list, needs="units", gives="decline_categories"),
    _of_stocks(
        Stocks.write_statuses,
        needs="estimates risks forecasts decline_categories",
        gives="stock_status population_status",
    ),
    _of_stocks(Stocks.judge_criteria, needs="estimates risks recruitment_fits", gives="criteria criteria_alternatives"),
    _of_region(Region.sum_groups, needs="pooled_prior", gives=f"units group_members group_counts forecasts {_FITS}"),
    _AVERAGING,
    _of_region(Region.fit_joint_models, needs="units", gives=f"estimates risks {_JOINT} {_BANDS}"),
    _of_region(Region.find_rapid_statuses, needs="units", gives="rapid_status"),
)


def stages_for(wanted: Collection[str]) -> list[Stage]:
    """In order: those that have these names or give these tables, and all that they need."""
    if unknown := set(wanted) - {name for stage in STAGES for name in (stage.name, *stage.gives)}:
        raise KeyError(f"no stage is named, or gives, {sorted(unknown)}")
    chosen = {stage for stage in STAGES if {stage.name, *stage.gives} & set(wanted)}
    for stage in reversed(STAGES):
        for table in stage.needs if stage in chosen else ():
            chosen.add(next(each for each in STAGES if table in each.gives))
    return [stage for stage in STAGES if stage in chosen]


def assess(
    counts: pl.DataFrame,
    settings: Settings,
    spread: Spread = one_by_one,
    chunk_stocks: int = CHUNK_STOCKS,
    only: Collection[str] = (),
    goals: pl.DataFrame | None = None,
    decisions: pl.DataFrame | None = None,
    ages: pl.DataFrame | None = None,
) -> Iterator[Tables]:
    """Yield the result tables in parts, in an order that neither ``spread`` nor the chunk size changes.

    ``only`` names the stages or tables that are wanted, if not all are.
    """
    only = only or ([settings.only] if settings.only else ())
    goals = pl.DataFrame(schema=GOALS) if goals is None else goals
    decisions = pl.DataFrame(schema=DECISIONS) if decisions is None else decisions
    decided = as_decided(counts, decisions)
    if counts["count"].count() and not decided["count"].count():
        raise ViabilityError(
            "Decisions leave out every count, so there is nothing to assess. "
            "See `viability decide list`, and end one with `viability decide revoke`."
        )
    settings = resolve_settings(settings, decided, goals)
    stages = stages_for(only) if only else list(STAGES)
    region = Region(
        counts, goals, decisions, settings, spread, chunk_stocks, AGE_ROWS.to_frame() if ages is None else ages
    )
    first_of_stocks = next((stage for stage in stages if stage.of_stocks), None)
    # All are handed over before any result is awaited, so that no worker idles between them.
    started = [
        stage.of_region(region) if stage.of_region else _stock_results(region, stages)
        for stage in stages
        if stage.of_region or stage is first_of_stocks
    ]
    for results in started:
        yield from results


def review_priors(counts: pl.DataFrame, goals: pl.DataFrame, decisions: pl.DataFrame, settings: Settings) -> Priors:
    """Those that a review with these resolved settings would use."""
    return Region(counts, goals, decisions, settings, one_by_one, CHUNK_STOCKS).review_priors


def review_again(
    counts: pl.DataFrame,
    goals: pl.DataFrame,
    ages: pl.DataFrame,
    decisions: pl.DataFrame,
    settings: Settings,
    priors: Priors,
    tried: pl.DataFrame,
) -> Tables:
    """The review under other decisions of the ESUs that ``tried`` are about, from a run's settings and priors."""
    parts = Region(counts, goals, decisions, settings, one_by_one, CHUNK_STOCKS, ages).review_with(priors, tried)
    return {name: table for part in parts for name, table in part.items()}


def goal_warnings(counts: pl.DataFrame, goals: pl.DataFrame, settings: Settings) -> list[str]:
    """Of goals without counts, and near matches. Raises ViabilityError where a name fits two populations."""
    return Region(counts, goals, pl.DataFrame(schema=DECISIONS), settings, one_by_one, CHUNK_STOCKS).goal_warnings


def age_warnings(counts: pl.DataFrame, goals: pl.DataFrame, ages: pl.DataFrame, settings: Settings) -> list[str]:
    """Of rows that find no counts. Raises ViabilityError where a name fits two populations."""
    return Region(counts, goals, pl.DataFrame(schema=DECISIONS), settings, one_by_one, CHUNK_STOCKS, ages).age_warnings


def _stock_results(region: Region, stages: list[Stage]) -> Iterable[Tables]:
    settings, panel = region.settings, region.populations.panel
    has_prior = any("pooled_prior" in stage.gives for stage in stages)
    options = region.options if has_prior else method_options(settings)
    work = partial(assess_stocks, settings=settings, options=options, only=[stage.name for stage in stages])
    # Halves, since these results are by far the largest, and a process holds a job's several times over.
    chunks = list(panel.units.iter_slices(ceil(region.chunk_stocks / 2)))
    results = region.spread("Assessing stocks", Jobs(work, region.populations, chunks))
    return with_group_means(zip(chunks, results, strict=True), panel, settings) if _AVERAGING in stages else results


def assess_stocks(part: Populations, settings: Settings, options: Options, only: Collection[str]) -> Tables:
    """The stocks' own stages, as one job. ``settings`` are resolved."""
    stocks = Stocks(part, settings, options)
    every: list[tuple[str, pl.DataFrame]] = []
    for stage in stages_for(only):
        parts = list(stage.of_stocks(stocks)) if stage.of_stocks else []
        stocks.given.update(dict(parts) | stocks.given)
        every += parts
    return gathered(every, part.panel.units)
