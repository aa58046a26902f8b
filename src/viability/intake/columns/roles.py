"""What each of a sheet's columns holds: as the user picked, as its header says, or as its cells show."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import shell_word
from viability._settings.load import Picks
from viability.intake.columns.kept import kept_columns
from viability.intake.formats.grid import NoTableError
from viability.intake.headers.classifier import classified, resembles
from viability.intake.headers.words import words_of
from viability.intake.layouts.dates import read_dates
from viability.intake.layouts.sheet import Sheet
from viability.intake.layouts.years import is_plausible_year

NAMING = ("esu", "mpg", "species", "run_timing", "survey_method")
_MOST_OPTIONS = 12


@dataclass(frozen=True)
class Roles:
    year: str | None
    stock: tuple[str, ...]
    count: tuple[str, ...]
    others: dict[str, str]
    """The position of each further tidy column."""
    unused: tuple[str, ...]
    is_species_implied: bool = False


def options_for(sheet: Sheet, option: str, columns: Sequence[str], joint: str = " ") -> str:
    """A column is given by its number where its header would not do."""
    headers = list(sheet.headers.values())
    options = []
    for at in columns[:_MOST_OPTIONS]:
        header = sheet.headers.get(at, "")
        options.append(
            f"{option} {shell_word(header) if headers.count(header) == 1 and header[0] != '-' else int(at) + 1}"
        )
    n_more = len(columns) - _MOST_OPTIONS
    return joint.join(options) + (f" (and {n_more:,} more columns, not listed)" if n_more > 0 else "")


def _named_columns(sheet: Sheet, picked: set[str]) -> dict[str, list[str]]:
    """For each tidy column, the positions whose headers name it best."""
    found: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    for at, header in sheet.headers.items():
        if (alias := classified(header).alias) is None or (at in picked and alias.column not in NAMING):
            continue
        if alias.column == "count_type" and not sheet.body[at].str.contains(r"(?i)^(total|index)$").any():
            continue  # such as In-River or Hatchery, which may tell series apart
        # Under a loose header such as Run, Hatchery or Site, it is the cells that say what is meant.
        wants_text = alias.column in (*NAMING, "stock")
        if alias.is_fallback and alias.column not in ("year", "count") and not sheet.is_empty(at):
            is_code = alias.column == "stock" and sheet.body[at].n_unique() * 2 <= sheet.body.height
            if sheet.is_text(at) != wants_text and not is_code:
                continue
        found[alias.column][alias.rank].append(at)
    return {column: kinds[min(kinds)] for column, kinds in found.items()}


def roles_of(sheet: Sheet, picks: Picks) -> Roles:
    chosen = {
        "stock": [sheet.find(name, "--stock") for name in picks.stock],
        "year": [sheet.find(picks.year, "--year")] if picks.year else [],
        "count": [sheet.find(name, "--count") for name in picks.count],
    }
    named = _named_columns(sheet, {at for columns in chosen.values() for at in columns})
    if (
        "recruits" in named
        and not named.get("count")
        and not chosen["count"]
        and _is_a_tally(sheet, named.get("stock", []))
    ):
        named["count"] = named.pop("stock")
    if not (sheet.has_years_across or named.get("stock") or chosen["stock"]) and _is_a_tally(
        sheet, named.get("species", [])
    ):
        del named["species"]
    for at in named.pop("stock", []) if picks.name else []:
        if sheet.body[at].n_unique() > 1 and not picks.duplicates:
            raise ViabilityError(
                f"{sheet.place}: {sheet.quoted([at])} names several stocks. "
                "Leave out --name, or give --duplicates to make them one."
            )
    if sheet.has_years_across:
        named.pop("year", None)
    elif not named.get("count") and not chosen["count"] and not {"wild_count", "hatchery_count"} <= named.keys():
        for column in ("wild_count", "hatchery_count"):  # alone, Hatchery may be one stock among others
            named.pop(column, None)
    for column, columns in named.items():
        if len(columns) > 1 and not chosen.get(column):
            filled = [at for at in columns if not sheet.is_empty(at)] or columns[:1]
            if len(filled) == 1 or column == "stock":  # several naming columns are settled by whether rows repeat
                named[column] = filled if len(filled) == 1 else []
                continue
            remedy = (
                f"Give {options_for(sheet, f'--{column}', columns, ' or ')}"
                if column in chosen and len({sheet.headers[at] for at in columns}) == len(columns)
                else "Rename or remove one of them"
            )
            first, second = (sheet.headers[at] for at in columns[:2])
            raise ViabilityError(
                f"{sheet.place}: both '{first}' and '{second}' could be the {column} column. {remedy}."
            )
    keys = {column: picked or named.get(column, []) for column, picked in chosen.items()}
    others = {column: columns[0] for column, columns in named.items() if column not in chosen}
    year = None if sheet.has_years_across else keys["year"][0] if keys["year"] else _year_by_its_cells(sheet)
    used = {year, *keys["stock"], *keys["count"], *others.values(), *kept_columns(sheet, picks)}
    unused = tuple(
        at for at in sheet.grid.columns if at not in used and (at in sheet.headers or not sheet.is_empty(at))
    )
    return Roles(year, tuple(keys["stock"]), tuple(keys["count"]), others, unused)


def _is_a_tally(sheet: Sheet, columns: list[str]) -> bool:
    """Numbers that seldom repeat are no codes: under "stock" they are spawners, and under "species" how many."""
    return (
        len(columns) == 1
        and not sheet.is_text(columns[0])
        and 2 * sheet.body[columns[0]].n_unique() > sheet.body.height
    )


def _year_by_its_cells(sheet: Sheet) -> str:
    """The first column if its years run one way, as counts that resemble years do not; or one headed as a year."""
    at = next((at for at in sheet.grid.columns if not sheet.is_empty(at)), "0")
    texts = sheet.body[at].drop_nulls()
    if len(texts) >= 3 and texts.is_unique().all() and sum(map(is_plausible_year, texts)) >= 0.9 * len(texts):
        years = pl.Series([text for text in texts if is_plausible_year(text)]).str.extract(r"(\d{4})")
        if years.is_sorted() or years.is_sorted(descending=True):
            return at
    headed = [at for at, header in sheet.headers.items() if words_of(header)[-1:] in (("year",), ("yr",))]
    if len(headed := [at for at in headed if holds_years(sheet, at)]) == 1:
        return headed[0]
    remedy = "Give --year and its header, and check that years have four digits and cells a usual separator."
    if dated := [at for at in sheet.headers if _holds_dates(sheet, at)]:
        remedy = f"To take the year from a date, give {options_for(sheet, '--year', dated, ' or ')}."
    raise NoTableError(f"{sheet.place}: has no year column among {hinted(sheet, list(sheet.headers), ())}. {remedy}")


def holds_years(sheet: Sheet, at: str) -> bool:
    texts = sheet.body[at].drop_nulls().unique(maintain_order=True).head(50)
    return len(texts) > 0 and sum(map(is_plausible_year, texts)) >= 0.9 * len(texts)


def restates_year(sheet: Sheet, roles: Roles, at: str) -> bool:
    """As a season's name does beside its year."""
    if not (roles.year and sheet.is_text(at) and holds_years(sheet, at)):
        return False
    return sheet.body.n_unique([at, roles.year]) == sheet.body[at].n_unique() == sheet.body[roles.year].n_unique()


def _holds_dates(sheet: Sheet, at: str) -> bool:
    texts = set(sheet.body[at].drop_nulls().head(20))
    return bool(texts) and all(map(is_plausible_year, texts)) and len(read_dates(texts)[0]) == len(texts)


def hinted(sheet: Sheet, columns: Sequence[str], used: Sequence[str]) -> str:
    """The columns' names, with a hint for each that may be a misspelling."""
    names = []
    for at in columns[:40]:
        meant = resembles(sheet.headers[at]) if at in sheet.headers else None
        names.append(sheet.quoted([at]) + (f" (meant as {meant}?)" if meant and meant not in used else ""))
    return ", ".join(names) + (f" and {len(columns) - 40:,} more" if len(columns) > 40 else "")
