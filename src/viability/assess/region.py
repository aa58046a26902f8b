"""The stages that see all the counts, and how each is cut into jobs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import chain
from typing import Any

import polars as pl

from viability._base.jobs import Spread
from viability._base.rows import Row
from viability._base.tidy import AGE_ROWS, AGES
from viability._settings import Settings, with_changes
from viability.assess.columns import Tables
from viability.assess.evidence.models.groups import assess_groups
from viability.assess.evidence.models.multistock import assess_together
from viability.assess.evidence.models.rapid_status import rapid_status_jobs
from viability.assess.evidence.models.rapid_status.latest import red_years
from viability.assess.evidence.trends.estimates import method_options
from viability.assess.evidence.trends.forecasts import forecast, summed_panel
from viability.assess.evidence.trends.pooling import learned_prior, prior_rows
from viability.assess.hindcast.track_record import brief_record
from viability.assess.review.ages import warnings_on_ages, with_ages
from viability.assess.review.batch import batches, review_tables
from viability.assess.review.decisions import placed_decisions, with_decisions
from viability.assess.review.goals import warnings_of, with_goals
from viability.assess.review.neighbours import among_neighbours
from viability.assess.review.plans.subjects import user_columns
from viability.assess.review.population import Population
from viability.assess.review.priors import Priors, review_prior_rows, shipped_priors
from viability.assess.review.risk import learned_risk_prior
from viability.assess.review.roster import Roster, populations_of
from viability.assess.review.tables import left_out_rows
from viability.assess.review.totals.by_column import with_totals_by
from viability.assess.series.panel import Panel
from viability.assess.series.population_tables import population_tables, stored_units
from viability.assess.series.populations import Populations, with_populations
from viability.assess.series.stock_panel import stock_panel
from viability.methods.fits import Options
from viability.methods.pooled import DEFAULT_PRIOR, Prior
from viability.patterns.exclusions import as_decided

_WORKING_COLUMNS = (*AGES, "recent_end")


@dataclass(frozen=True)
class Jobs(Sequence[Callable[[], Tables]]):
    """Each job's counts are cut out only when it is asked for. All at once, they would be another copy of the panel."""

    work: Callable[[Any], Tables]
    whole: Panel | Populations
    chunks: list[pl.DataFrame]

    def __len__(self) -> int:
        return len(self.chunks)

    def __getitem__(self, index: Any) -> Any:
        return self._job(self.chunks[index])

    def __iter__(self) -> Iterator[Callable[[], Tables]]:
        return map(self._job, self.chunks)  # the inherited one would take any IndexError for the end

    def _job(self, units: pl.DataFrame) -> Callable[[], Tables]:
        return partial(self.work, self.whole.part(units))


def whole_esus(units: pl.DataFrame, chunk_stocks: int) -> list[pl.DataFrame]:
    """Chunks of about the given size that split no ESU."""
    first_row = pl.col("index").min().over("esu")
    numbered = units.filter(pl.col("esu") != "").with_row_index().with_columns(chunk=first_row // chunk_stocks)
    return [chunk.drop("index") for chunk in numbered.partition_by("chunk", include_key=False)]


@dataclass(frozen=True)
class Region:
    """Each public method is a stage. It hands its jobs over at once, and waits only when its results are taken."""

    as_loaded: pl.DataFrame
    goals: pl.DataFrame
    decisions: pl.DataFrame
    settings: Settings
    spread: Spread
    chunk_stocks: int
    ages: pl.DataFrame = field(default_factory=AGE_ROWS.to_frame)

    @cached_property
    def counts(self) -> pl.DataFrame:
        return as_decided(self.as_loaded, self.decisions)

    @cached_property
    def _surveyed(self) -> Panel:
        return stock_panel(self.counts, self.settings)

    @cached_property
    def populations(self) -> Populations:
        return with_populations(self._surveyed, self.settings)

    @cached_property
    def _prior(self) -> Prior:
        job = partial(learned_prior, self._surveyed, self.settings, int(self._surveyed.years.max()))
        (prior,) = self.spread("Learning the pooled prior", [job])
        return prior

    @cached_property
    def options(self) -> Options:
        return replace(method_options(self.settings), pooled_prior=self._prior)

    def describe_units(self) -> Iterable[Tables]:
        units = stored_units(self.populations.panel.units).drop(_WORKING_COLUMNS)
        return [{"units": units} | population_tables(self.populations)]

    def learn_prior(self) -> Iterable[Tables]:
        return [{"pooled_prior": prior_rows(self._prior, self.settings)}]

    def _as_reviewed(self) -> "Region":
        """With a year of its own, the review learns nothing from later counts either."""
        year = self.settings.review.year
        if year in (None, self.settings.windows.as_of):
            return self
        return replace(self, settings=with_changes(self.settings, {"windows.as_of": year}))

    @cached_property
    def _roster(self) -> Roster:
        part, settings = self.populations, self.settings
        chunks = [*whole_esus(part.panel.units, self.chunk_stocks), part.panel.units.filter(esu="")]
        jobs = [partial(_roster_of, part.part(units), settings) for units in chunks if units.height]
        rosters = list(self.spread("Listing populations", jobs))
        populations = among_neighbours([each for roster in rosters for each in roster.populations], settings)
        left_out = [each for roster in rosters for each in roster.left_out]
        populations = with_goals(Roster(populations, left_out), self.goals, settings.review.year)
        return Roster(with_ages(populations, self.ages), left_out)

    @cached_property
    def _without_exclusions(self) -> "Region":
        return replace(self, decisions=self.decisions.filter(pl.col("kind") != "exclude"))

    def _on_all_counts(self, some: Sequence[Population], placed: Sequence[Row]) -> list[Population]:
        """Those of their ESUs that have exclusions, as they would be without. One in no ESU stands alone."""
        cut = {each["esu"] for each in placed if each["kind"] == "exclude"}
        esus = cut & {each.names.esu for each in some} - {""}
        alone = {each.names.population_id for each in some if each.excluded_years}
        if not ((esus or alone) and self.settings.review.definitions):
            return []
        every = self._without_exclusions._roster.populations
        return [each for each in every if each.names.esu in esus or each.names.population_id in alone]

    @property
    def goal_warnings(self) -> list[str]:
        return list(warnings_of(self._as_reviewed()._roster.populations))

    @property
    def age_warnings(self) -> list[str]:
        return list(warnings_on_ages(self._as_reviewed()._roster.populations, self.ages))

    @property
    def review_priors(self) -> Priors:
        if self.settings.review.prior == "shipped":
            return shipped_priors()
        region = self._as_reviewed()
        (of_risk,) = self.spread("Learning the risk's prior", [partial(learned_risk_prior, region._roster.populations)])
        return Priors.for_all(of_risk)

    def review(self) -> Iterable[Tables]:
        region = self._as_reviewed()
        roster, types = region._roster, user_columns(self.goals, self.counts["kept"])
        priors = region.review_priors
        placed = placed_decisions(self.decisions, roster.populations, self.settings.review.definitions)
        work = partial(review_tables, priors=priors, types=types, settings=region.settings, decisions=placed)
        jobs = [
            partial(work, some, on_all_counts=region._on_all_counts(some, placed))
            for some in batches(roster.populations, self.chunk_stocks // 2)
        ]
        shared = {"review_priors": review_prior_rows(priors), "review_left_out": left_out_rows(roster.left_out)}
        parts = with_totals_by(self.spread("Reviewing populations", jobs), roster.populations, types, region.settings)
        return chain([shared], with_decisions(parts, placed, self.as_loaded))

    def review_with(self, priors: Priors, tried: pl.DataFrame) -> Iterable[Tables]:
        """A brief review, under priors that are already learned, of the ESUs that the ``tried`` decisions can move."""
        region, types = self._as_reviewed(), user_columns(self.goals, self.counts["kept"])
        every, plans = region._roster.populations, self.settings.review.definitions
        # A stock that has no ESU of its own may share one that only the goals name, or be a twin of any other.
        esus = {*tried["esu"], *(each["esu"] for each in placed_decisions(tried, every, plans))}
        chosen = [each for each in every if each.names.esu in esus or "" in esus] or every
        placed = placed_decisions(self.decisions, every, plans)
        placed = [each for each in placed if each["esu"] in esus or len(chosen) == len(every)]
        tables = review_tables(chosen, priors, types, region.settings, placed, is_brief=True)
        return with_decisions([tables | {"review_left_out": left_out_rows([])}], placed, self.as_loaded)

    def check_earlier_years(self) -> Iterable[Tables]:
        job = partial(brief_record, self.counts, self._surveyed, self.settings)
        return ({"track_record": rows} for rows in self.spread("Checking earlier years", [job]))

    def sum_groups(self) -> Iterable[Tables]:
        work, panel = partial(_summed_groups, settings=self.settings, options=self.options), self.populations.panel
        return self.spread("Assessing groups", Jobs(work, panel, whole_esus(panel.units, self.chunk_stocks)))

    def fit_joint_models(self) -> Iterable[Tables]:
        if "multistock" not in (self.settings.estimators.methods or ()):
            return ()
        units = self._surveyed.units
        chunks = [*units.filter(esu="").iter_slices(self.chunk_stocks), *whole_esus(units, self.chunk_stocks)]
        work = partial(assess_together, settings=self.settings)
        return self.spread("Fitting each ESU's model", Jobs(work, self._surveyed, chunks))

    def find_rapid_statuses(self) -> Iterable[Tables]:
        jobs = rapid_status_jobs(self.counts, self._surveyed, self.settings, self.chunk_stocks)
        return ({"rapid_status": rows} for rows in self.spread("Finding rapid statuses", jobs)) if jobs else ()


def _roster_of(part: Populations, settings: Settings) -> Roster:
    return populations_of(part, settings, red_years(part.panel, settings))


def _summed_groups(panel: Panel, settings: Settings, options: Options) -> Tables:
    tables = assess_groups(panel, settings, options)
    ahead = forecast(summed_panel(panel.units, tables, settings), settings, options.pooled_prior or DEFAULT_PRIOR)
    return tables | {"units": tables["units"].drop(_WORKING_COLUMNS), "forecasts": ahead.rows}
