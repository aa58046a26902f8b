"""What is known about each stock before any fitting. A unit is a stock, or a group assessed as one."""

from difflib import get_close_matches

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.tidy import IDENTITY
from viability._settings import Settings
from viability._settings.model import StockSettings
from viability._settings.section import Section
from viability.assess.series.containment import matching_stocks, matching_wsp_unit
from viability.assess.series.generation import with_generation_times
from viability.assess.series.survey_members import stated_surveys
from viability.patterns.same_fish import survey_families, with_same_fish

_GIVEN = ("generation_years", "recovery_target", "count_type")

NAMES = ("stock_id", "level", "esu", "mpg", "stock", "run_timing")


def describe_stocks(counts: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """One row per stock, in the order that every result follows. ``counts`` is sorted by year."""
    counted = pl.col("count").is_not_null()
    if "load_id" in counts.columns:  # a renamed stock goes by its newest name
        counts = counts.with_columns(pl.col("stock").sort_by("load_id").last().over("stock_id"))
    stocks = (
        counts.group_by("stock_id")
        .agg(
            pl.col(*IDENTITY, "mpg").replace("", None).drop_nulls().last().fill_null(""),
            pl.col(_GIVEN).drop_nulls().last(),
            first_year=pl.col("year").filter(counted).min(),
            last_year=pl.col("year").filter(counted).max(),
            last_count=pl.col("count").drop_nulls().last(),
            n_counts=counted.sum().cast(pl.Int32),
        )
        .sort(*IDENTITY, "stock_id")
        .with_columns(
            stock_name=pl.col("stock"), stock=_distinct_name(), baseline=pl.lit(settings.risk.baseline, pl.String)
        )
    )
    for unit in settings.wsp.units:
        if unit.id and (unit.generation_years or 0) > 1:  # DFO's 1, for pink salmon, is in runs and not in years
            given = pl.when(matching_wsp_unit(stocks, unit)).then(unit.generation_years)
            stocks = stocks.with_columns(pl.coalesce("generation_years", given))
    surveys = {name.lower(): ids for name, ids in stated_surveys(stocks, settings).items()}
    for population in settings.surveys.populations:
        stocks = _with_facts(stocks, stocks["stock_id"].is_in(surveys[population.name.lower()]), population)
    for entry in settings.stocks:
        if ids := surveys.get(entry.stock.lower()):
            stocks = _with_facts(stocks, stocks["stock_id"].is_in(ids), entry)
        else:
            stocks = _with_given_facts(stocks, entry)
    behind = pl.col("last_year").median() - pl.col("last_year")
    return with_generation_times(with_same_fish(stocks, counts), counts).with_columns(
        unit_id=pl.col("stock_id"),
        level=pl.lit("stock"),
        recent_end=pl.col("last_year"),
        is_stale=(behind > settings.windows.stale_years).fill_null(False),
    )


def _distinct_name() -> pl.Expr:
    """The stock's name, with its species or survey method where two series would otherwise read alike."""
    name = pl.col("stock")
    for column in ("species", "survey_method"):
        needed = (pl.col(column).n_unique().over("esu", "stock", "run_timing") > 1) & (pl.col(column) != "")
        name = name + pl.when(needed).then(" [" + pl.col(column) + "]").otherwise(pl.lit(""))
    return name


def _with_given_facts(stocks: pl.DataFrame, entry: StockSettings) -> pl.DataFrame:
    matches = matching_stocks(stocks, entry)
    if not matches.any():
        close = get_close_matches(entry.stock, stocks["stock"].to_list(), 1)
        hint = f"Did you mean '{close[0]}'?" if close and close[0] != entry.stock else "Correct or remove the entry."
        raise ViabilityError(f"settings: [[stocks]] entry '{entry.stock}' matches no stock being assessed. {hint}")
    if matches.sum() > 1 and [matches.sum()] != list(map(len, survey_families(stocks.filter(matches)))):
        choices = "; ".join(
            ", ".join(filter(None, row)) for row in stocks.filter(matches)["stock", "esu", "run_timing"].rows()
        )
        raise ViabilityError(
            f"settings: [[stocks]] entry '{entry.stock}' matches several stocks ({choices}). Add esu or run_timing."
        )
    return _with_facts(stocks, matches, entry)


def _with_facts(stocks: pl.DataFrame, matches: pl.Series, entry: Section) -> pl.DataFrame:
    given = entry.model_dump(exclude_none=True, include={*_GIVEN, "baseline"})
    return stocks.with_columns(
        pl.when(matches).then(pl.lit(value)).otherwise(column).alias(column) for column, value in given.items()
    )
