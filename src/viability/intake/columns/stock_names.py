"""Make sure that the columns taken to name the stocks do tell them apart."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from viability._base.errors import ViabilityError
from viability._settings.load import Picks
from viability.intake.columns.roles import NAMING, Roles, restates_year
from viability.intake.headers.classifier import classified
from viability.intake.headers.words import PLACE_CODE, header_key, says, words_of
from viability.intake.layouts.cells import is_missing
from viability.intake.layouts.sheet import Sheet

_REPEATS_BY_CHANCE = 0.05
_MOST_DECIMAL_CODES = 10
_CODE_WORDS = {"id", "code", "no", "nr", "number", "num"}


class UnclearStocksError(ViabilityError):
    """Says only the cause. The remedy is found by trying readings of this sheet."""

    def __init__(self, cause: str, sheet: Sheet, roles: Roles, changing: Sequence[str] = ()) -> None:
        super().__init__(f"{sheet.place}: {cause}.")
        self.sheet, self.roles, self.changing = sheet, roles, changing


def is_code(sheet: Sheet, at: str) -> bool:
    """Numbers that stand for places or species, as under Site ID."""
    words = words_of(header := sheet.headers.get(at, ""))
    if classified(header).label not in ("place", "section", "species") or sheet.is_empty(at):
        return False
    is_so_headed = words[-1] in _CODE_WORDS or (len(words) == 1 and not words[0].endswith("s"))
    return is_so_headed and not has_decimals(sheet, at) and 2 * sheet.body[at].n_unique() <= sheet.body.height


def has_decimals(sheet: Sheet, at: str) -> bool:
    """As measurements have, and names seldom do."""
    given = sheet.body[at].drop_nulls().unique()
    return (
        sheet.is_numeric(at)
        and len(given) > _MOST_DECIMAL_CODES
        and 2 * given.str.contains(r"\.\d*[1-9]").sum() > len(given)
    )


def _labels(sheet: Sheet, roles: Roles) -> dict[str, str | None]:
    """The columns left out that could name a stock, each with its kind if its header shows one."""
    kinds = {
        at: classified(header).label
        for at in roles.unused
        if (header := sheet.headers.get(at))
        and not classified(header).is_note
        and (sheet.is_text(at) or is_code(sheet, at))
        and not restates_year(sheet, roles, at)
    }
    return {at: kind for at, kind in kinds.items() if kind != "circumstance" and sheet.body[at].n_unique() > 1}


def _identity(roles: Roles) -> list[str]:
    return list(dict.fromkeys((*roles.stock, *(at for column, at in roles.others.items() if column in NAMING))))


def _changes_within(body: pl.DataFrame, at: str, keys: Sequence[str]) -> bool:
    n_values = pl.col(at).filter(~is_missing(pl.col(at))).str.to_lowercase().n_unique()
    return bool(body.select(((n_values.over(keys) if keys else n_values) > 1).any()).item())


def with_naming_columns(sheet: Sheet, roles: Roles, picks: Picks) -> Roles:
    """Take as the stock or the species the one column whose header and cells both say that it is."""
    body = sheet.body.filter(pl.col("row_fault").is_null())
    labels = _labels(sheet, roles)

    def telling(kind: str) -> list[str]:
        columns = [at for at in labels if labels[at] == kind and _changes_within(body, at, _identity(roles))]
        columns = [at for at in columns if 2 * body[at].n_unique() <= body.height]
        if len(columns) > 1 and body.n_unique(columns) == min(body[at].n_unique() for at in columns):
            return sorted(columns, key=lambda at: bool(_CODE_WORDS & set(words_of(sheet.headers[at]))))[:1]
        return columns

    if not roles.stock and not picks.name and len(places := telling("place") or telling("species")) == 1:
        # Site 1 is a name only within its river.
        around = [
            at for at in roles.unused if classified(sheet.headers.get(at, "")).label == "place" and sheet.is_text(at)
        ]
        roles = replace(
            roles,
            stock=(*(around[:1] if is_code(sheet, places[0]) and not sheet.is_text(places[0]) else ()), places[0]),
        )
    if roles.stock and not picks.stock and "species" not in roles.others and len(species := telling("species")) == 1:
        roles = replace(roles, others=roles.others | {"species": species[0]})
    return replace(roles, unused=tuple(at for at in roles.unused if at not in _identity(roles)))


def constant_labels(sheet: Sheet, roles: Roles) -> dict[str, str]:
    """The columns left out that name one place, species or run throughout, with that name."""
    body = sheet.body.filter(pl.col("row_fault").is_null())
    constants = {}
    for at in roles.unused:
        header = sheet.headers.get(at, "")
        is_label = classified(header).label in ("species", "place") or (
            classified(header).label == "series" and says(header, "preferred.run")
        )
        if is_label and sheet.is_text(at) and not classified(header).is_note:
            given = body.filter(~is_missing(pl.col(at)))[at]
            if given.str.to_lowercase().n_unique() == 1:
                constants[at] = given[0]
    return constants


def with_constant_species(sheet: Sheet, roles: Roles, picks: Picks) -> Roles:
    """It tells no rows apart here, but tells these from another file's rows of the same place."""
    columns = [
        at
        for at in constant_labels(sheet, roles)
        if classified(sheet.headers[at]).label == "species"
        and all(says(word, "text.species") or word in ("name", *_CODE_WORDS) for word in words_of(sheet.headers[at]))
    ]
    if not columns or "species" in roles.others or picks.species or picks.name:
        return roles
    best = min(columns, key=lambda at: "common" not in sheet.headers[at].casefold())
    unused = tuple(at for at in roles.unused if at != best)
    return replace(roles, others=roles.others | {"species": best}, unused=unused, is_species_implied=True)


def require_distinct_stocks(sheet: Sheet, roles: Roles, picks: Picks) -> None:
    """Refuse where a column that was left out may be what tells the stocks apart."""
    if picks.stock or picks.name:
        return
    body = sheet.body.filter(pl.col("row_fault").is_null())
    identity = _identity(roles)
    keys = [*filter(None, [roles.year]), *identity]
    codes = {at: "place" for at in roles.unused if roles.stock and PLACE_CODE.fullmatch(sheet.header(at).casefold())}
    # Places that are added up are many in one year. A code that changes between years joins two series.
    codes = {} if picks.duplicates else codes
    labels = {at: kind for at, kind in (codes | _labels(sheet, roles)).items() if _changes_within(body, at, identity)}
    if roles.stock and picks.duplicates == "sum":
        labels = {at: kind for at, kind in labels.items() if kind != "section"}
    if not labels:
        return

    def n_repeats(columns: Sequence[str]) -> int:
        return body.height - (body.n_unique(columns) if columns else 1)

    # NOAA names each population outright, so a stream that differs beside it is not another stock.
    is_outright = any(header_key(sheet.headers.get(at, "")) == "commonpopulationname" for at in roles.stock)
    are_merged = n_repeats(keys) > (0 if picks.duplicates and not is_outright else _REPEATS_BY_CHANCE * body.height)
    if are_merged and n_repeats([*keys, *labels]) < n_repeats(keys) * (1 if picks.duplicates else 0.1):
        raise UnclearStocksError("years repeat, and it is unclear which columns name a stock", sheet, roles)
    changing = [at for at, kind in labels.items() if kind and not (is_outright and kind == "place")]
    if changing:
        raise UnclearStocksError(f"{sheet.quoted(changing[:1])} changes within a stock", sheet, roles, changing)
    always_given = [at for at in labels if not body.select(is_missing(pl.col(at)).any()).item()]
    groups = [at for at in always_given if body[at].n_unique() * 2 <= body.height]
    if groups and not roles.stock and len(roles.count) < 2:
        raise UnclearStocksError(f"it is unclear whether {sheet.quoted(groups)} names the stocks", sheet, roles, groups)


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
