"""Which columns hold counts, where no header plainly says so."""

import re
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from viability._base.errors import ViabilityError
from viability._settings.load import Picks
from viability.intake.columns.asides import are_asides, are_named_as_places, is_index
from viability.intake.columns.days import calendar_columns
from viability.intake.columns.lookalikes import role_despite_header
from viability.intake.columns.roles import NAMING, Roles, hinted, options_for
from viability.intake.columns.stock_names import is_code
from viability.intake.columns.totals import numbers_in, repeats_its_parts
from viability.intake.formats.grid import NoTableError
from viability.intake.headers.classifier import Role, classified
from viability.intake.headers.words import name_in, says, subject_of, words_of
from viability.intake.layouts.cells import as_number
from viability.intake.layouts.codes import is_state
from viability.intake.layouts.sheet import Sheet

_SCALED = re.compile(r"(?i)\b(thousands|millions)\b|\b1?[,']?000'?s\b|\bx ?1,?000\b|\(000\)")
_NEVER_COUNTS = (Role.EFFORT, Role.ERROR, Role.SUMMARY)


def with_count_columns(sheet: Sheet, roles: Roles, picks: Picks) -> Roles:
    if not picks.count and not roles.stock and roles.count and _stands_among_stocks(sheet, roles):
        roles = replace(roles, count=(), unused=tuple(sorted((*roles.unused, *roles.count), key=int)))
    if roles.count or {"wild_count", "hatchery_count"} <= roles.others.keys():
        return _with_its_origins(sheet, roles)
    numbers = _columns_of_numbers(sheet, roles)
    origins = _origins(sheet, numbers)
    rest = {at: role for at, role in numbers.items() if at not in origins.values()}
    if origins and not {Role.COUNT, Role.TOTAL, Role.NAME} & set(rest.values()):
        counts: tuple[str, ...] = ()
    elif (only := _the_one_count(sheet, rest)) is not None:
        counts = (only,)
    else:
        counts, origins = _stocks_across(sheet, roles, numbers), {}
    unused = tuple(at for at in roles.unused if at not in (*counts, *origins.values()))
    return replace(roles, count=counts, others=roles.others | origins, unused=unused)


def _with_its_origins(sheet: Sheet, roles: Roles) -> Roles:
    """The wild and hatchery fish that add up to the one count."""
    if len(roles.count) != 1 or any("wild" in column or "hatchery" in column for column in roles.others):
        return roles
    origins = _origins(sheet, {at: classified(sheet.header(at)).role for at in roles.unused if sheet.is_numeric(at)})
    if not (origins and _is_sum_of(sheet, roles.count[0], list(origins.values()))):
        return roles
    return replace(
        roles, others=roles.others | origins, unused=tuple(at for at in roles.unused if at not in origins.values())
    )


def _stands_among_stocks(sheet: Sheet, roles: Roles) -> bool:
    """As Total Escapement does beside a column for each stream."""
    streams = [
        at
        for at in roles.unused
        if sheet.has_numbers(at) and classified(sheet.headers.get(at, "count")).role == Role.NAME
    ]
    header = sheet.headers[roles.count[0]]
    return (classified(header).is_summary and len(streams) >= 2) or (
        is_index(header) and are_named_as_places(sheet, streams)
    )


def _columns_of_numbers(sheet: Sheet, roles: Roles) -> dict[str, Role]:
    calendar = calendar_columns(sheet, roles)
    numbers = [at for at in roles.unused if at not in calendar and _may_be_counts(sheet, at, bool(roles.stock))]
    numbers = [at for at in numbers if at in sheet.headers or not (sheet.headers and is_row_number(sheet, at))]
    numbers = [at for at in numbers if not (sheet.is_empty(at) and roles.stock) and not _is_percent(sheet, at)]
    if all(map(sheet.is_empty, numbers)):
        raise NoTableError(
            f"{sheet.place}: has no count column among {hinted(sheet, list(sheet.headers), ())}. "
            "Give --count and its header."
        )
    found = {at: classified(sheet.headers[at]).role if at in sheet.headers else Role.NAME for at in numbers}
    for at in numbers:
        if (
            at not in sheet.groups
            and classified(header := sheet.headers.get(at, "")).error
            and found[at] in (Role.NAME, Role.ERROR)
        ):
            found[at] = _error_or_place(header, list(sheet.headers.values()))
            if found[at] != Role.NAME:
                found[at] = role_despite_header(sheet, at) or found[at]
        elif _is_a_state(sheet, at):
            found[at] = Role.NAME
    for name in set(sheet.groups.values()):
        found |= _roles_under(
            {at: sheet.headers[at].removeprefix(name) for at in numbers if sheet.groups.get(at) == name}
        )
    return found


def _roles_under(headers: dict[str, str]) -> dict[str, Role]:
    """Of the columns under one name. Where one is plainly its count, the rest are not stocks."""
    roles = {at: classified(header).role for at, header in headers.items()}
    fish = [at for at, role in roles.items() if role in (Role.COUNT, Role.TOTAL, Role.NAME, Role.PART)]
    if len(fish) > 1 and Role.NAME in roles.values():
        return roles
    whole = [at for at in fish if roles[at] != Role.PART]
    spawners = [at for at in whole if says(headers[at], "preferred.spawners")]
    count = next((each[0] for each in (fish, whole, spawners) if len(each) == 1), None)
    if count is None:
        return {at: Role.COUNT if role == Role.TOTAL else role for at, role in roles.items()}
    return {
        at: Role.NAME if at == count else role if role == Role.ERROR else Role.SUMMARY for at, role in roles.items()
    }


def _error_or_place(header: str, headers: list[str]) -> Role:
    """SE may be a quarter of the compass, and Lower a reach of a river."""
    words, name = words_of(header), name_in(" ".join(subject_of(header)))
    if words == ("se",) and {"sw", "ne", "nw"} & {other.casefold() for other in headers}:
        return Role.NAME
    if not name:
        is_bare = words in (("lower",), ("upper",), ("low",), ("high",))
        return Role.PART if is_bare else Role.ERROR
    has_count = any(set(name_in(other)) == set(name) and not classified(other).error for other in headers)
    if not has_count or (words[0] in ("lower", "upper") and classified(header).role == Role.NAME):
        return Role.NAME if words[-1] == "se" else classified(header).role
    return Role.PART if words[-1] in ("lower", "upper") and classified(header).role == Role.NAME else Role.ERROR


def _origins(sheet: Sheet, numbers: dict[str, Role]) -> dict[str, str]:
    """One column of wild fish and one of hatchery fish."""
    parts = [at for at, role in numbers.items() if role == Role.PART and not name_in(sheet.headers[at])]
    wild, hatchery = (
        [at for at in parts if says(sheet.headers[at], f"numbers.{kind}")] for kind in ("wild", "hatchery")
    )
    if not (wild or hatchery):  # as in w_spawn and h_spawn
        short = {at: words_of(sheet.header(at)) for at in numbers if says(sheet.header(at), "numbers.count")}
        wild, hatchery = ([at for at in short if len(short[at]) == 2 and letter in short[at]] for letter in "wh")
    is_pair = len(wild) == len(hatchery) == 1 and wild != hatchery
    return {"wild_count": wild[0], "hatchery_count": hatchery[0]} if is_pair else {}


def _the_one_count(sheet: Sheet, numbers: dict[str, Role]) -> str | None:
    """Where every other column is plainly something else."""
    possible = [at for at, role in numbers.items() if role not in _NEVER_COUNTS]
    likely = [at for at in possible if numbers[at] in (Role.COUNT, Role.TOTAL, Role.NAME) and not sheet.is_empty(at)]
    if len(likely) == 1 and not name_in(sheet.headers.get(likely[0], "unnamed")):
        possible = likely
    if (
        len(numbers) == 1
        and Role.SUMMARY in numbers.values()
        and not says(sheet.headers[next(iter(numbers))], "numbers.goal")
    ):
        return next(iter(numbers))
    is_clear = len(possible) == 1 and numbers[possible[0]] != Role.OTHER and not sheet.is_empty(possible[0])
    return possible[0] if is_clear else None


def _stocks_across(sheet: Sheet, roles: Roles, numbers: dict[str, Role]) -> tuple[str, ...]:
    """A column for each stock, where each header is a name."""
    if any(at not in sheet.headers for at in numbers):
        choices = options_for(sheet, "--count", list(numbers), " or ")
        raise ViabilityError(f"{sheet.place}: a column of numbers has no header. Name each column, or give {choices}.")
    stocks = [at for at, role in numbers.items() if role == Role.NAME]
    if len(stocks) > 2 and _is_sum_of(sheet, stocks[-1], stocks[:-1]):
        stocks.pop()
    values, names = numbers_in(sheet.body, list(numbers)), {at: sheet.headers[at] for at in numbers}
    totals = [at for at, role in numbers.items() if role == Role.TOTAL]
    for at in sorted(totals, key=lambda at: not name_in(names[at])):
        if not repeats_its_parts(at, names, values, stocks):
            stocks.append(at)
    doubtful = [
        *(at for at in stocks if not name_in(names[at]) or (at not in sheet.groups and _is_part_of_another(at, names))),
        *(
            at
            for at, role in numbers.items()
            if role in (Role.COUNT, Role.PART, Role.OTHER) and not _is_aside(names[at], stocks)
        ),
        *(at for column, at in roles.others.items() if column not in NAMING),
    ]
    doubtful = [at for at in doubtful if not (at in stocks and _is_a_state(sheet, at))]
    if roles.stock or not stocks or (doubtful and not are_asides(sheet, doubtful, stocks)):
        cause = f", and {sheet.quoted(doubtful[:2])} may not be a stock" if doubtful and not roles.stock else ""
        filled = [at for at in numbers if not sheet.is_empty(at)]
        filled = [at for at in filled if numbers[at] != Role.ERROR] or filled
        filled = _likeliest_first(sheet, {at: numbers[at] for at in filled})
        has_sex = any(words_of(header) == ("sex",) for header in sheet.headers.values())
        if has_sex and not {Role.COUNT, Role.TOTAL} & set(numbers.values()):
            cause += ". If each row is one animal, add a column 'count' of 1s, and sum them"
        raise _no_count_column(sheet, filled, cause)
    if repeated := [at for at in stocks if sum(names[at].casefold() == names[o].casefold() for o in stocks) > 1]:
        raise ViabilityError(
            f"{sheet.place}: has several columns called {sheet.quoted(repeated[:1])}. Rename all but one."
        )
    return tuple(sorted(stocks, key=int))


def _no_count_column(sheet: Sheet, choices: Sequence[str], cause: str) -> ViabilityError:
    return ViabilityError(
        f"{sheet.place}: has no count column, only other columns of numbers{cause}. Give --count for "
        f"each that holds counts, choosing from {options_for(sheet, '--count', choices)}."
    )


def require_real_counts(sheet: Sheet, roles: Roles, picks: Picks) -> None:
    """Refuse columns of stocks of which one only describes the places that another column names."""
    body, labels = sheet.body, [at for at in roles.unused if sheet.is_text(at)]
    if picks.count or roles.stock or len(roles.count) < 2 or 2 * body[str(roles.year)].n_unique() > body.height:
        return
    fixed = [
        at
        for at in roles.count
        if body[at].n_unique() > 1
        and any(body.n_unique([label, at]) == body[label].n_unique() <= body.height / 3 for label in labels)
    ]
    if fixed:
        rest = [at for at in (*roles.count, *roles.unused) if at not in fixed and sheet.is_numeric(at)]
        choices = _likeliest_first(sheet, {at: classified(sheet.header(at)).role for at in rest})
        raise _no_count_column(sheet, choices, f", and {sheet.quoted(fixed[:2])} may not be a stock")


def _likeliest_first(sheet: Sheet, numbers: dict[str, Role]) -> list[str]:
    """The sum of the columns of counts comes before them; keys, times and positions come last."""
    parts = [at for at, role in numbers.items() if role == Role.COUNT]

    def rank(at: str) -> tuple[bool, bool, int]:
        last = "".join(words_of(sheet.header(at))[-1:])
        is_key = last == "key" or says(last, "rows.time") or says(sheet.header(at), "rows.id", "rows.position")
        is_whole = len(parts) > 1 and at not in parts and _is_sum_of(sheet, at, parts)
        role = Role.COUNT if classified(sheet.header(at)).is_index else numbers[at]
        return is_key, not is_whole, max(role.value, Role.TOTAL.value)

    return sorted(numbers, key=rank)


def _is_a_state(sheet: Sheet, at: str) -> bool:
    """ID and IN are also words."""
    return is_state(sheet.headers.get(at, ""), sheet.headers.values()) and not is_row_number(sheet, at)


def _is_aside(header: str, stocks: Sequence[str]) -> bool:
    """The mean of the stocks beside it."""
    return len(stocks) > 1 and words_of(header) in (("mean",), ("median",))


def _is_part_of_another(at: str, names: dict[str, str]) -> bool:
    """As Moose calves is beside Moose, or Alder wild beside Alder hatchery."""
    return says(names[at], "numbers.part", "numbers.wild") and any(
        name_in(header) == name_in(names[at]) and classified(header).role != Role.ERROR
        for other, header in names.items()
        if other != at
    )


def _may_be_counts(sheet: Sheet, at: str, is_long: bool) -> bool:
    """A stock's column may be mostly words, such as NS for no survey. Those become findings."""
    header = sheet.headers.get(at, "")
    is_numeric = not sheet.is_text(at) or (sheet.has_numbers(at) and not is_long)
    return (
        is_numeric
        and not classified(header).is_note
        and not classified(header).is_another_quantity
        and not is_code(sheet, at)
    )


def _is_percent(sheet: Sheet, at: str) -> bool:
    return bool(says(sheet.headers.get(at, ""), "numbers.percent") or sheet.body[at].str.ends_with("%").any())


def is_row_number(sheet: Sheet, at: str) -> bool:
    """As R and pandas write by default."""
    return bool((sheet.body[at].cast(pl.Int64, strict=False).diff().tail(-1) == 1).all(ignore_nulls=False))


def _is_sum_of(sheet: Sheet, at: str, others: list[str]) -> bool:
    values = sheet.body.select(as_number(pl.col(column), ".").fill_nan(None).alias(column) for column in (at, *others))
    rows = values.filter(pl.col(at) > 0, pl.sum_horizontal(pl.col(others) > 0) >= 2)
    return rows.height >= 3 and rows.select(((pl.sum_horizontal(others) - pl.col(at)).abs() < 1e-6).all()).item()


def require_known_scale(sheet: Sheet, counts: Sequence[str], picks: Picks, noun: str = "counts") -> None:
    """Counts in thousands have the right trend, but the wrong risk of falling to a number of fish."""
    top = sheet.grid.cells.filter(pl.col("row") < sheet.body["row"].min())
    is_title = pl.sum_horizontal(pl.col(sheet.grid.columns).is_not_null()) == 1
    texts = [
        *top.filter(is_title).select(pl.coalesce(sheet.grid.columns)).to_series(),
        *(t for at in counts for t in top[at]),
    ]
    if picks.scale is None and (said := next((text for text in texts if text and _SCALED.search(text)), None)):
        raise ViabilityError(
            f"{sheet.place}: '{said[:60]}' suggests that the {noun} are scaled. Give --scale 1000 for thousands, "
            "or --scale 1 to take them as they are."
        )
