"""The order of an assessment's stages, and how each is cut into jobs."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import polars as pl

from viability._jobs import Spread, one_by_one
from viability._settings import Settings
from viability._tidy import AGES
from viability.assess.chunk import Tables, assess_stocks
from viability.assess.estimates import method_options
from viability.assess.forecasts import forecast, summed_panel, with_outlook
from viability.assess.group_means import with_group_means
from viability.assess.groups import assess_groups
from viability.assess.multistock import assess_together
from viability.assess.panel import Panel
from viability.assess.pooling import learned_prior, prior_rows
from viability.assess.rapid_status import rapid_status_jobs
from viability.assess.resolve import resolve_settings
from viability.assess.stock_panel import stock_panel
from viability.assess.track_record import brief_record
from viability.methods.fits import Options
from viability.methods.pooled import DEFAULT_PRIOR

CHUNK_STOCKS = 100
_WORKING_COLUMNS = (*AGES, "recent_end")


def whole_esus(units: pl.DataFrame, chunk_stocks: int) -> list[pl.DataFrame]:
    """Chunks of about the given size that split no ESU."""
    first_row = pl.col("index").min().over("esu")
    numbered = units.with_row_index().with_columns(chunk=first_row // chunk_stocks)
    return [chunk.drop("index") for chunk in numbered.partition_by("chunk", include_key=False)]


def assess(
    counts: pl.DataFrame, settings: Settings, spread: Spread = one_by_one, chunk_stocks: int = CHUNK_STOCKS
) -> Iterator[Tables]:
    """Yield the result tables in parts, in an order that neither ``spread`` nor the chunk size changes."""
    settings = resolve_settings(settings)
    panel, options = stock_panel(counts, settings), method_options(settings)
    rapid_jobs = rapid_status_jobs(counts, panel, settings, chunk_stocks)
    yield {"units": panel.units.drop(_WORKING_COLUMNS)}
    (prior,) = spread("Learning the pooled prior", [partial(learned_prior, panel, settings, int(panel.years.max()))])
    options = replace(options, pooled_prior=prior)
    yield {"pooled_prior": prior_rows(prior, settings)}

    slices = panel.units.iter_slices(chunk_stocks)
    esus = [panel.part(units) for units in whole_esus(panel.units.filter(pl.col("esu") != ""), chunk_stocks)]
    loners = [panel.part(units) for units in panel.units.filter(esu="").iter_slices(chunk_stocks)]
    modelled = [*loners, *esus] if "multistock" in (settings.estimators.methods or ()) else []
    # All are handed over before any result is awaited, so that no worker idles between them.
    record = spread("Checking earlier years", [partial(brief_record, counts, panel, settings)])
    stocks = spread(
        "Assessing stocks", [partial(_stocks_and_forecasts, panel.part(units), settings, options) for units in slices]
    )
    groups = spread("Assessing groups", [partial(_groups_and_forecasts, part, settings, options) for part in esus])
    models = spread("Fitting each ESU's model", [partial(assess_together, part, settings) for part in modelled])
    rapid = spread("Finding rapid statuses", rapid_jobs) if rapid_jobs else ()
    yield from with_group_means(stocks, panel, settings)
    yield from (tables | {"units": tables["units"].drop(_WORKING_COLUMNS)} for tables in groups)
    yield from models
    yield from ({"track_record": rows} for rows in record)
    yield from ({"rapid_status": rows} for rows in rapid)


def _stocks_and_forecasts(panel: Panel, settings: Settings, options: Options) -> Tables:
    tables, ahead = (
        assess_stocks(panel, settings, options),
        forecast(panel, settings, options.pooled_prior or DEFAULT_PRIOR),
    )
    statuses = with_outlook(tables["stock_status"], ahead.outlook)
    return tables | {"stock_status": statuses, "forecasts": ahead.rows}


def _groups_and_forecasts(panel: Panel, settings: Settings, options: Options) -> Tables:
    tables = assess_groups(panel, settings, options)
    sums = summed_panel(panel.units, tables, settings)
    return tables | {"forecasts": forecast(sums, settings, options.pooled_prior or DEFAULT_PRIOR).rows}
