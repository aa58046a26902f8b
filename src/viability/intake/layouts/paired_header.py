"""A header of two rows: names in one, each above its count and other quantities in the next."""

import re
from collections.abc import Sequence

from viability.intake.formats.grid import Grid
from viability.intake.headers.classifier import Role, classified
from viability.intake.layouts.codes import is_state
from viability.intake.layouts.comments import is_comment
from viability.intake.layouts.header import names_a_year, without_footnotes
from viability.intake.layouts.years import is_plausible_year


def paired_header(grid: Grid, index: int) -> tuple[int, dict[str, str], dict[str, str]] | None:
    """The lower row's index, the headers, and the name above each column. `index` is the likeliest single header."""

    def row(at: int) -> list[str]:
        return [without_footnotes(" ".join((cell or "").split())) for cell in grid.cells.row(at)[2:]]

    without_errors = None
    for lower in range(max(index, 1), min(index + 3, grid.cells.height)):
        above, below = row(lower - 1), row(lower)
        if any(map(is_plausible_year, (*above, *below))) or any(re.fullmatch(r"[\d.,]+", cell) for cell in below):
            continue
        if (is_comment(above) and lower - 1 != index) or (is_comment(below) and lower != index):
            continue
        if lower == index + 2:  # Year may stand beside a banner, over all three rows
            above = [top if names_a_year([top]) else cell for top, cell in zip(row(index), above, strict=True)]
        headers, groups = joined_headers(grid.columns, above, below)
        if any(
            classified(cell).error and classified(cell).role == Role.ERROR and not is_state(cell, below)
            for cell in below
        ):
            if any(above[1:]) and (groups or lower == index + 1):
                return lower, headers, groups
        elif groups and (_spans(above, below) if lower > index else _stand_over_quantities(groups, below)):
            without_errors = lower, headers, groups
    return without_errors


def joined_headers(columns: Sequence[str], above: list[str], below: list[str]) -> tuple[dict[str, str], dict[str, str]]:
    groups: dict[str, str] = {}
    headers, name = {}, ""
    for at, upper, own in zip(columns, above, below, strict=True):
        alias = classified(f"{upper} {own}").alias or classified(own or upper).alias
        if at == "0" or not own or (alias and alias.column in ("year", "stock")) or names_a_year([upper]):
            headers[at], name = upper if names_a_year([upper]) else own or upper, ""
            continue
        name = upper or name
        headers[at] = f"{name} {own}".strip()
        groups |= {at: name} if name and not classified(name).is_quantity else {}
    return {at: header for at, header in headers.items() if header}, groups


def _spans(above: list[str], below: list[str]) -> bool:
    """Whether a name is merged or repeated over several columns, as it never is over a row of units."""
    return any(below[at] and below[at - 1] and above[at] in ("", above[at - 1]) for at in range(2, len(above)))


def _stand_over_quantities(groups: dict[str, str], below: list[str]) -> bool:
    """Whether the upper row names stocks, and is not a note or the first half of their names."""
    own = {at: below[int(at)] for at in groups}
    names = set(groups.values())
    counted = {groups[at] for at in groups if classified(own[at]).role in (Role.COUNT, Role.TOTAL, Role.PART)}
    is_long = any((alias := classified(cell).alias) and alias.column == "stock" for cell in below)
    is_one_header = len(names) == len(groups) and not any(classified(each).alias for each in own.values())
    return (
        len(names) > 1
        and counted == names
        and all(classified(each).is_quantity for each in own.values())
        and not (is_long or is_one_header)
    )
