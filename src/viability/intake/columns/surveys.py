"""Which survey each row is from, and on what day."""

import re
from dataclasses import replace

import polars as pl

from viability._base.errors import ViabilityError
from viability._settings.load import Picks
from viability.intake.columns.days import days_of
from viability.intake.columns.roles import Roles
from viability.intake.headers.classifier import classified
from viability.intake.headers.words import PLACE_CODE, words_of
from viability.intake.layouts.cells import as_name
from viability.intake.layouts.sheet import Sheet
from viability.intake.layouts.table import Table
from viability.intake.layouts.years import year_columns

_TAXON = re.compile(r"aou|alpha|genus|family|english|tsn|aphia|euring|species|taxon|spp?(code|id)")
# Alone, these may head a list of species as well as of places.
_VAGUE = ("name", "stock", "population")


def with_surveys(table: Table, sheet: Sheet, roles: Roles, picks: Picks) -> Table:
    seen, places, is_of_species = _seen_and_places(sheet, roles)
    if picks.absent == "zero" and places and not seen:
        raise ViabilityError(
            f"{sheet.place}: {sheet.quoted(places)} names places, so a missing row may mean that no survey was made. "
            "Add the column of species with --stock; or write a row with 0 for each survey that found none, "
            "and leave out --absent."
        )
    days = days_of(sheet, roles, picks)
    parts = _pooled_places(sheet, roles, seen) if picks.absent == "zero" and seen else []
    surveys = sheet.body.select(
        source_row="row",
        day=days,
        survey=_label(places) if seen else pl.lit(None, pl.String),
        survey_part=_label(parts),
        is_witness=pl.col("row").is_in(sheet.witnesses),
    )
    listed = (sheet.quoted(seen), sheet.quoted(places), is_of_species)
    return replace(table, surveys=surveys, lists=listed if seen else None)


def species_columns(sheet: Sheet, picks: Picks) -> list[str]:
    """Those that may say what was seen, judged before any column has a role."""
    counts = {sheet.find(name, "--count") for name in picks.count}
    named = {sheet.find(name, "--stock") for name in picks.stock}
    kinds = {at: _kind(sheet, at) for at in sheet.headers if at not in counts}
    return [at for at, kind in kinds.items() if kind == "species"] or [
        at for at, kind in kinds.items() if sheet.headers[at].casefold() in _VAGUE or (at in named and kind is None)
    ]


def _label(columns: list[str]) -> pl.Expr:
    names = [as_name(pl.col(at)).str.to_lowercase() for at in columns]
    return pl.concat_str(names, separator="\x1f") if names else pl.lit("")


def _kind(sheet: Sheet, at: str) -> str | None:
    header = sheet.headers.get(at, "")
    # NOAA's COMMON_POPULATION_NAME is no common name of a species.
    if PLACE_CODE.fullmatch("".join(words_of(header))) or {"population", "pop"} & set(words_of(header)):
        return "place"
    if any(map(_TAXON.match, words_of(header))):
        return "species"
    return "place" if (kind := classified(header).label) == "section" else kind


def _seen_and_places(sheet: Sheet, roles: Roles) -> tuple[list[str], list[str], bool]:
    """The naming columns that say what was seen, those that say where, and whether the first are plainly species."""
    kinds = {at: _kind(sheet, at) for at in roles.stock}
    for column, kind in (
        ("esu", "place"),
        ("survey_method", "place"),
        ("run_timing", "series"),
        ("species", "species"),
    ):
        if column in roles.others:
            kinds[roles.others[column]] = kind
    kinds = {at: kind for at, kind in kinds.items() if kind != "species" or sheet.body[at].n_unique() > 1}
    species = [at for at, kind in kinds.items() if kind == "species"]
    seen = species or [at for at, kind in kinds.items() if kind is None][-1:]
    if not seen and len(roles.stock) == 1 and sheet.headers.get(roles.stock[0], "").casefold() in _VAGUE:
        seen = list(roles.stock)
    seen = seen + [at for at, kind in kinds.items() if seen and kind == "series"]
    return seen, [at for at in kinds if at not in seen], bool(species)


def _pooled_places(sheet: Sheet, roles: Roles, seen: list[str]) -> list[str]:
    """Places that name no stock, as routes do whose counts are added up."""
    body = sheet.body.with_columns(year_columns(sheet.body[str(roles.year)])[0])

    def is_lasting(at: str) -> bool:
        """Not the id of one visit, nor another name for the species."""
        each = body.group_by(at).agg(years=pl.col("year").n_unique(), seen=pl.struct(seen).n_unique())
        return bool(2 * (each["years"] > 1).sum() >= each.height and (each["seen"] > 1).any())

    def is_label(at: str) -> bool:
        words = words_of(sheet.headers[at])
        is_code = PLACE_CODE.fullmatch("".join(words)) or (len(words) == 1 and not words[0].endswith("s"))
        return sheet.is_text(at) or bool(is_code)

    return [at for at in roles.unused if _kind(sheet, at) == "place" and is_label(at) and is_lasting(at)]
