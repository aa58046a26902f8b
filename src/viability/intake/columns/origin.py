"""Whether counts are of natural-origin fish alone."""

import polars as pl

from viability._base.errors import ViabilityError
from viability._settings.load import Picks
from viability.intake.headers.classifier import classified
from viability.intake.layouts.table import Table


def with_origin(table: Table, picks: Picks, place: str) -> tuple[pl.DataFrame, list[str]]:
    """The cells with ``is_wild_only``, as the user says or else as each count's header does, and a line on it."""
    cells = table.cells
    if table.states_origin or not table.has_count:
        if picks.origin == "natural" or (picks.origin and table.states_origin):
            raise ViabilityError(
                f"{place}: says itself which fish are of natural origin, so it cannot take --origin {picks.origin}. "
                "Leave that out, or load this file on its own."
            )
        return cells, []
    if picks.origin == "total":
        return cells, ["The counts are of fish of any origin."]
    if picks.origin == "natural":
        return cells.with_columns(is_wild_only=pl.lit("true")), ["The counts are of natural-origin fish only."]
    headers = [
        each
        for each in cells["source_column"].drop_nulls().unique(maintain_order=True)
        if classified(each).is_natural_origin
    ]
    if not headers:
        return cells, []
    quoted = ", ".join(f"'{header}'" for header in headers[:3]) + (" and others" if len(headers) > 3 else "")
    line = f"The counts under {quoted} are of natural-origin fish only. If they are not, give --origin total."
    return cells.with_columns(is_wild_only=pl.when(pl.col("source_column").is_in(headers)).then(pl.lit("true"))), [line]
