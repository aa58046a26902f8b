"""The order of an assessment's stages, and how each is cut into jobs."""

from collections.abc import Iterator
from difflib import get_close_matches
from functools import partial

import polars as pl

from viability._errors import ViabilityError
from viability._jobs import Spread, one_by_one
from viability._settings import Settings, with_changes
from viability._tidy import AGES, VALUES
from viability.assess.chunk import Tables, assess_chunk
from viability.assess.estimates import chosen_methods
from viability.assess.panel import Panel
from viability.assess.units import describe_stocks, matching_stocks
from viability.methods.registry import METHODS

CHUNK_STOCKS = 100


def resolve_settings(settings: Settings) -> Settings:
    """Spell out what the settings leave to defaults, so that a stored run means the same in any release."""
    _check_method_names(settings)
    return with_changes(
        settings, {"estimators.methods": chosen_methods(settings), "status.window": settings.headline_window}
    )


def _check_method_names(settings: Settings) -> None:
    with_risks = [name for name, method in METHODS.items() if method.gives_risks]
    for setting, names, known in (
        ("estimators.methods", settings.estimators.methods or (), list(METHODS)),
        ("status.method", [settings.status.method], with_risks),
        ("status.fallback_method", [settings.status.fallback_method], with_risks),
    ):
        for name in names:
            if name not in known:
                hint = "".join(f" Did you mean '{close}'?" for close in get_close_matches(name, known, 1))
                raise ViabilityError(f"settings: {setting}: '{name}' is not one of {', '.join(known)}.{hint}")


def stock_panel(counts: pl.DataFrame, settings: Settings) -> Panel:
    if (as_of := settings.windows.as_of) is not None:
        later = describe_stocks(counts, settings).join(
            counts.filter(pl.col("year") <= as_of), on="stock_id", how="anti"
        )
        entries = tuple(entry for entry in settings.stocks if not matching_stocks(later, entry).any())
        settings = settings.model_copy(update={"stocks": entries})
        counts = counts.filter(pl.col("year") <= as_of)
    if counts["count"].count() == 0:
        remedy = "Load a file of counts first." if as_of is None else f"Check the as-of year, {as_of}."
        raise ViabilityError(f"There are no counts to assess. {remedy}")
    counts = counts.sort("stock_id", "year")
    return Panel(describe_stocks(counts, settings), counts.select("year", *VALUES, unit_id="stock_id"))


def assess(
    counts: pl.DataFrame, settings: Settings, spread: Spread = one_by_one, chunk_stocks: int = CHUNK_STOCKS
) -> Iterator[Tables]:
    """Yield the result tables in parts, in an order that neither ``spread`` nor the chunk size changes."""
    settings = resolve_settings(settings)
    panel = stock_panel(counts, settings)
    yield {"units": panel.units.drop(*AGES, "recent_end")}
    jobs = [partial(assess_chunk, panel.part(units), settings) for units in panel.units.iter_slices(chunk_stocks)]
    yield from spread("Assessing stocks", jobs)
