"""Which columns give the error of which count."""

import polars as pl

from viability._base.errors import ViabilityError
from viability._settings.load import Picks
from viability.intake.columns.lookalikes import role_despite_header
from viability.intake.columns.roles import Roles
from viability.intake.columns.totals import numbers_in
from viability.intake.headers.classifier import Role, classified
from viability.intake.headers.words import level_in, says, subject_of, words_of
from viability.intake.layouts.sheet import Sheet

_LIMITS = ("count_low", "count_high")


def errors_of(sheet: Sheet, roles: Roles, count: str) -> dict[str, str]:
    """The position of each kind of error that is clearly this count's."""
    found: dict[str, list[str]] = {}
    for at in roles.unused:
        kind = classified(sheet.headers.get(at, "")).error
        if kind and sheet.has_numbers(at) and _owner(sheet, roles, at) == count and not role_despite_header(sheet, at):
            found.setdefault(kind, []).append(at)
    # Of a 50% and a 95% interval, the wider says more about the spread.
    errors = {
        kind: max(columns, key=lambda at: abs((level_in(sheet.headers[at]) or 95) - 50))
        for kind, columns in found.items()
        if len(columns) == 1 or kind in _LIMITS
    }
    if not (all(kind in errors for kind in _LIMITS) and _hold(sheet, count, *(errors[kind] for kind in _LIMITS))):
        return {kind: at for kind, at in errors.items() if kind not in _LIMITS}
    return errors


def _owner(sheet: Sheet, roles: Roles, error: str) -> str | None:
    """The column that the header names, or else the nearest one of fish."""
    if name := sheet.groups.get(error):
        own = {at: sheet.headers[at].removeprefix(name) for at, group in sheet.groups.items() if group == name}
        if not subject_of(own[error]):
            return _nearest([at for at in own if classified(own[at]).role not in (Role.ERROR, Role.EFFORT)], error)
    subject = subject_of(sheet.headers[error])
    rivals = [
        at
        for at, header in sheet.headers.items()
        if at in roles.count
        or (
            at not in (error, roles.year, *roles.stock)
            and classified(header).role != Role.ERROR
            and sheet.has_numbers(at)
        )
    ]
    if not subject:
        rivals = [at for at in rivals if at in roles.count or _may_have_error(sheet, roles, at)]
        return _nearest(rivals, error)
    if named := [at for at in rivals if subject <= set(words_of(sheet.headers[at]))]:
        return min(named, key=lambda at: (subject != subject_of(sheet.headers[at]), at not in roles.count))
    is_general = classified(" ".join(sorted(subject))).role == Role.COUNT
    return roles.count[0] if is_general and len(roles.count) == 1 else None


def _nearest(columns: list[str], error: str) -> str | None:
    return min(columns, key=lambda at: (int(at) > int(error), abs(int(at) - int(error))), default=None)


def _may_have_error(sheet: Sheet, roles: Roles, at: str) -> bool:
    is_side_value = at in roles.others.values() and at not in (roles.others.get("catch"), roles.others.get("recruits"))
    return not (is_side_value or sheet.is_text(at) or classified(sheet.headers[at]).role == Role.EFFORT)


def _hold(sheet: Sheet, count: str, low: str, high: str) -> bool:
    """Upper and Lower may be reaches of a river."""
    values = numbers_in(sheet.body, [count, low, high])
    inside = (values[low] <= values[count]) & (values[count] <= values[high])
    outside = (values[low] > values[count]) | (values[count] > values[high])
    return bool(inside.sum() > 4 * outside.sum())


def error_cells(sheet: Sheet, errors: dict[str, str], picks: Picks) -> dict[str, pl.Expr]:
    cells = {kind: pl.col(at) for kind, at in errors.items()}
    if "count_cv" in errors:
        cells["count_cv"] = with_percent_signs(sheet, errors["count_cv"], picks)
    if "count_low" in errors:
        low, high = (level_in(sheet.headers[errors[kind]]) for kind in _LIMITS)
        level = high - low if low and high and low + high == 100 and low != high else high or low
        if level and 50 <= level < 100:
            cells["count_alpha"] = pl.lit(f"{100 - level:g}%" if level % 1 == 0 else f"{round(1000 - level * 10)}e-3")
    return cells


def with_percent_signs(sheet: Sheet, at: str, picks: Picks) -> pl.Expr:
    """Where the header, or the unit under it, says that a CV or a rate is a percentage."""
    above = sheet.grid.cells.filter(pl.col("row") < sheet.body["row"].min())[at].tail(1).drop_nulls()
    is_bare = pl.col(at).str.contains(r"^[0-9.,]*[0-9]$")
    bare = sheet.body.filter(is_bare)
    if bare.is_empty() or not says(" ".join([sheet.headers[at], *above]), "numbers.percent"):
        return pl.col(at)
    if not (numbers_in(bare, [at])[at] > 1).any():
        if picks.share_units is None:
            raise ViabilityError(
                f"{sheet.place}: {sheet.quoted([at])} is said to be a percentage, but no value is above 1. "
                "Give --share-units fraction or --share-units percent."
            )
        if picks.share_units == "fraction":
            return pl.col(at)
    return pl.when(is_bare).then(pl.col(at) + "%").otherwise(at)
