"""The stocks as they were known in the as-of year."""

from difflib import get_close_matches

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.tidy import VALUES
from viability._settings import Settings
from viability._settings.model import StockSettings
from viability.assess.series.containment import check_containment, matching_stocks
from viability.assess.series.panel import Panel
from viability.assess.series.survey_members import check_populations, stated_surveys
from viability.assess.series.units import describe_stocks
from viability.model.identity import is_pink

_SPAWNERS = ("count", "wild_for_abundance", "wild_for_trend")


def stock_panel(counts: pl.DataFrame, settings: Settings) -> Panel:
    counts, as_of = counts.sort("stock_id", "year"), settings.windows.as_of
    so_far = counts if as_of is None else counts.filter(pl.col("year") <= as_of)
    if so_far["count"].count() == 0:
        remedy = (
            "Load a file of counts first."
            if as_of is None
            else f"Check the {'review' if as_of == settings.review.year else 'as-of'} year, {as_of}."
        )
        raise ViabilityError(f"There are no counts to assess. {remedy}")
    named = [name for scenario in settings.recruitment.scenarios for name in scenario.applies_to]
    if settings.stocks or settings.multistock.separate_stocks or settings.surveys.populations or named:
        now = describe_stocks(counts, settings)  # names are checked against all years, whatever the as-of year
        check_containment(now, settings)
        check_populations(now, settings)
        stated = {population.name for population in settings.surveys.populations}
        _require_stocks_or_esus([name for name in named if name not in stated], now)
        if as_of is not None:
            settings = settings.model_copy(update={"stocks": _entries_then(now, so_far, settings)})
    units = describe_stocks(so_far, settings)
    if (is_blank := _is_in_empty_line(so_far, units)).any():
        so_far = so_far.with_columns(pl.when(~is_blank).then(pl.col(_SPAWNERS)).name.keep())
        units = describe_stocks(so_far, settings)
    values = so_far.select("year", *VALUES, pl.col("^(.*_by|is_excluded)$"), unit_id="stock_id")
    if settings.wsp.is_wanted:  # a fact of the whole file, which every part of the panel needs
        n_wild = counts["wild_for_abundance"].count() + counts["wild_for_trend"].count()
        values = values.with_columns(has_wild_series=n_wild > 0)
    return Panel(units, values)


def _is_in_empty_line(counts: pl.DataFrame, units: pl.DataFrame) -> pl.Series:
    """Whether each row is of a pink salmon line (odd or even years) that never held fish."""
    pinks = [unit for unit, *facts in units["stock_id", "is_salmon", "generation_years"].rows() if is_pink(*facts)]
    most = pl.max_horizontal(_SPAWNERS).max()
    is_empty = (most.over("stock_id", pl.col("year") % 2) == 0) & (most.over("stock_id") > 0)
    return counts.select((pl.col("stock_id").is_in(pinks) & is_empty).fill_null(False) if pinks else False).to_series()


def _require_stocks_or_esus(names: list[str], stocks: pl.DataFrame) -> None:
    known = {name.casefold(): name for column in ("stock", "stock_name", "esu") for name in stocks[column]}
    for name in (name for name in names if name.casefold() not in known):
        hint = "".join(f" Did you mean '{known[close]}'?" for close in get_close_matches(name.casefold(), known, 1))
        raise ViabilityError(
            f"settings: a scenario applies to '{name}', which is no stock or ESU being assessed.{hint}"
        )


def _entries_then(now: pl.DataFrame, so_far: pl.DataFrame, settings: Settings) -> tuple[StockSettings, ...]:
    """The [[stocks]] entries of stocks counted by the as-of year, under the names that they had then."""
    then = describe_stocks(so_far, settings.model_copy(update={"stocks": ()}))
    begun = {name.lower() for name, ids in stated_surveys(then, settings).items() if ids}
    return tuple(entry for entry in settings.stocks if entry.stock.lower() in begun) + tuple(
        entry.model_copy(update=names)
        for entry in settings.stocks
        for names in then.join(now.filter(matching_stocks(now, entry)), on="stock_id", how="semi")
        .select("stock", "esu", "run_timing")
        .to_dicts()
    )
