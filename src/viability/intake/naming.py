"""Make sure that the columns taken to name the stocks do tell them apart."""

import re
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from viability._errors import ViabilityError
from viability._settings.load import Picks
from viability.intake.aliases import alias_of
from viability.intake.columns import NAMING, Roles, options_for
from viability.intake.sheets import Sheet
from viability.intake.summaries import is_note
from viability.intake.values import is_missing

_REPEATS_BY_CHANCE = 0.05
_SEPARATES_SERIES = re.compile(r"(?i)\b(species|origin|run|method|sex|stage|units?|metric|measure|variable|type)\b")


def require_distinct_stocks(sheet: Sheet, roles: Roles, picks: Picks) -> None:
    """Refuse where a column that was left out may be what tells the stocks apart."""
    if picks.stock or picks.name:
        return
    body = sheet.body.filter(pl.col("row_fault").is_null())
    labels = [at for at in roles.unused if sheet.is_text(at) and at in sheet.headers and not is_note(sheet.headers[at])]
    keys = [*filter(None, [roles.year]), *roles.stock, *(at for column, at in roles.others.items() if column in NAMING)]

    def n_repeats(columns: Sequence[str]) -> int:
        return body.height - (body.n_unique(columns) if columns else 1)

    if not (labels := [at for at in labels if body[at].n_unique() > 1]):
        return
    if n_repeats(keys) > _REPEATS_BY_CHANCE * body.height and n_repeats([*keys, *labels]) < n_repeats(keys) / 10:
        if picks.duplicates and roles.stock:
            _require_steady_labels(sheet, roles, body, labels, keys)
            return
        needed = [at for at in labels if body[at].n_unique() * 2 <= body.height] or labels
        raise ViabilityError(
            f"{sheet.place}: years repeat, and it is unclear which columns name a stock. Give "
            f"{options_for(sheet, '--stock', sorted({*roles.stock, *needed}, key=int))}, "
            "or --duplicates to combine the rows."
        )
    _require_steady_labels(sheet, roles, body, labels, keys)
    always_given = [at for at in labels if not body.select(is_missing(pl.col(at)).any()).item()]
    groups = [at for at in always_given if body[at].n_unique() * 2 <= body.height]
    if groups and not roles.stock and not picks.duplicates and len(roles.count) < 2:
        raise ViabilityError(
            f"{sheet.place}: it is unclear whether {sheet.quoted(groups)} names the stocks. "
            f"Give {options_for(sheet, '--stock', groups)}, or --name NAME if the rows are all one stock."
        )


def _require_steady_labels(sheet: Sheet, roles: Roles, body: pl.DataFrame, labels: list[str], keys: list[str]) -> None:
    """Series of different species or streams would be spliced, even though their years do not clash."""
    identity = [pl.col(at) for at in keys if at != roles.year] or [pl.lit(0)]
    for at in labels:
        alias = alias_of(header := sheet.headers[at])
        is_name = alias is not None and alias.column == "stock" and not roles.stock
        n_values = pl.col(at).filter(~is_missing(pl.col(at))).n_unique()
        if (is_name or _SEPARATES_SERIES.search(header.replace("_", " "))) and body.select(
            (n_values.over(identity) > 1).any()
        ).item():
            otherwise = options_for(sheet, "--stock", roles.stock) or "--name NAME"
            raise ViabilityError(
                f"{sheet.place}: '{header}' changes within a stock. Give "
                f"{options_for(sheet, '--stock', [*roles.stock, at])} to keep the series apart, "
                f"or {otherwise} to join them."
            )


def with_names_filled(sheet: Sheet, roles: Roles, picks: Picks) -> Sheet:
    """A name may be written once for a block of rows, or in merged cells."""
    columns = [*roles.stock, *(at for column, at in roles.others.items() if column in NAMING)]
    if picks.blank_names == "above":
        reading = (*sheet.reading, "A blank name is taken from the row above.")
        return replace(sheet, body=sheet.body.with_columns(pl.col(columns).forward_fill()), reading=reading)
    for at in columns if picks.blank_names is None else ():
        cells = sheet.body[at]
        if cells.null_count() >= max(2, len(cells) / 5) and cells[0] is not None and not (cells == cells.shift()).any():
            first_blank = sheet.body["row"].filter(cells.is_null())[0]
            raise ViabilityError(
                f"{sheet.place}: {sheet.quoted([at])} is blank in row {first_blank} and others. "
                "Give --blank-names above if a blank means the name above it, or --blank-names empty."
            )
    return sheet
