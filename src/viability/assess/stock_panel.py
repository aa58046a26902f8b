"""The stocks as they were known in the as-of year."""

import polars as pl

from viability._errors import ViabilityError
from viability._settings import Settings
from viability._tidy import VALUES
from viability.assess.panel import Panel
from viability.assess.units import describe_stocks, matching_stocks


def stock_panel(counts: pl.DataFrame, settings: Settings) -> Panel:
    counts = counts.sort("stock_id", "year")
    if (as_of := settings.windows.as_of) is not None:
        so_far = counts.filter(pl.col("year") <= as_of)
        later = describe_stocks(counts, settings).join(so_far, on="stock_id", how="anti")
        entries = tuple(entry for entry in settings.stocks if not matching_stocks(later, entry).any())
        counts, settings = so_far, settings.model_copy(update={"stocks": entries})
    if counts["count"].count() == 0:
        remedy = "Load a file of counts first." if as_of is None else f"Check the as-of year, {as_of}."
        raise ViabilityError(f"There are no counts to assess. {remedy}")
    return Panel(describe_stocks(counts, settings), counts.select("year", *VALUES, unit_id="stock_id"))
