"""The order of an assessment's stages, and how each is cut into jobs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import polars as pl

from viability._base.jobs import Spread, one_by_one
from viability._base.tidy import AGES
from viability._settings import Settings
from viability.assess.columns import Tables
from viability.assess.hindcast.track_record import brief_record
from viability.assess.models.group_means import with_group_means
from viability.assess.models.groups import assess_groups
from viability.assess.models.multistock import assess_together
from viability.assess.models.rapid_status import rapid_status_jobs
from viability.assess.models.red_list import category_rows
from viability.assess.models.survey_scales import population_tables, stored_units, with_population_statuses
from viability.assess.resolve import resolve_settings
from viability.assess.series.panel import Panel
from viability.assess.series.populations import Populations, with_populations
from viability.assess.series.stock_panel import stock_panel
from viability.assess.trends.estimates import method_options
from viability.assess.trends.forecasts import forecast, summed_panel, with_outlook
from viability.assess.trends.pooling import learned_prior, prior_rows
from viability.assess.trends.results import assess_stocks
from viability.methods.fits import Options
from viability.methods.pooled import DEFAULT_PRIOR

CHUNK_STOCKS = 100
_WORKING_COLUMNS = (*AGES, "recent_end")


@dataclass(frozen=True)
class _Jobs(Sequence[Callable[[], Tables]]):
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


def assess(
    counts: pl.DataFrame, settings: Settings, spread: Spread = one_by_one, chunk_stocks: int = CHUNK_STOCKS
) -> Iterator[Tables]:
    """Yield the result tables in parts, in an order that neither ``spread`` nor the chunk size changes."""
    settings = resolve_settings(settings)
    surveyed, options = stock_panel(counts, settings), method_options(settings)
    rapid_jobs = rapid_status_jobs(counts, surveyed, settings, chunk_stocks)
    populations = with_populations(surveyed, settings)
    panel = populations.panel
    yield {"units": stored_units(panel.units).drop(_WORKING_COLUMNS)} | population_tables(populations)
    (prior,) = spread("Learning the pooled prior", [partial(learned_prior, surveyed, settings, int(panel.years.max()))])
    options = replace(options, pooled_prior=prior)
    yield {"pooled_prior": prior_rows(prior, settings)}

    slices, esus = list(panel.units.iter_slices(chunk_stocks)), whole_esus(panel.units, chunk_stocks)
    loners = surveyed.units.filter(esu="").iter_slices(chunk_stocks)
    is_modelled = "multistock" in (settings.estimators.methods or ())
    modelled = [*loners, *whole_esus(surveyed.units, chunk_stocks)] if is_modelled else []
    given: dict[str, Any] = {"settings": settings, "options": options}
    # All are handed over before any result is awaited, so that no worker idles between them.
    record = spread("Checking earlier years", [partial(brief_record, counts, surveyed, settings)])
    stocks = spread("Assessing stocks", _Jobs(partial(_stocks_and_forecasts, **given), populations, slices))
    groups = spread("Assessing groups", _Jobs(partial(_groups_and_forecasts, **given), panel, esus))
    models = spread("Fitting each ESU's model", _Jobs(partial(assess_together, settings=settings), surveyed, modelled))
    rapid = spread("Finding rapid statuses", rapid_jobs) if rapid_jobs else ()
    yield from (with_population_statuses(tables, populations) for tables in with_group_means(stocks, panel, settings))
    yield from (tables | {"units": tables["units"].drop(_WORKING_COLUMNS)} for tables in groups)
    yield from models
    yield from ({"track_record": rows} for rows in record)
    yield from ({"rapid_status": rows} for rows in rapid)


def _stocks_and_forecasts(part: Populations, settings: Settings, options: Options) -> Tables:
    tables = assess_stocks(part.panel, settings, options)
    ahead = forecast(part.panel, settings, options.pooled_prior or DEFAULT_PRIOR)
    return tables | {
        "stock_status": with_outlook(tables["stock_status"], ahead.outlook),
        "forecasts": ahead.rows,
        "decline_categories": category_rows(part, settings),
    }


def _groups_and_forecasts(panel: Panel, settings: Settings, options: Options) -> Tables:
    tables = assess_groups(panel, settings, options)
    sums = summed_panel(panel.units, tables, settings)
    return tables | {"forecasts": forecast(sums, settings, options.pooled_prior or DEFAULT_PRIOR).rows}
