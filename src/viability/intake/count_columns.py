"""Which columns hold counts, where no header plainly says so."""

import re
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from viability._errors import ViabilityError
from viability._settings.load import Picks
from viability.intake.columns import NAMING, Roles, hinted, options_for
from viability.intake.grid import NoTableError
from viability.intake.sheets import Sheet
from viability.intake.summaries import is_note, is_summary, names_another_quantity
from viability.intake.values import as_number

_SCALED = re.compile(r"(?i)\b(thousands|millions)\b|\b1?[,']?000'?s\b|\bx ?1,?000\b|\(000\)")
_PERCENT = re.compile(r"(?i)%|\b(percent(age)?|pct|share|proportion|fraction)\b")


_NOT_A_STOCK = re.compile(
    r"(?i)\b(rate|ratio|temp|temperature|survival|mortality|precip|depth|flow|effort|weight|length|age|se|sd|cv|ci|lcl|ucl|"
    r"month|day|week|id|latitude|longitude|r/s)\b|^(adults?|jacks?|(fe)?males?|redds?|carcasses|live|dead|returns?|run|"
    r"run size|lower|upper|low|high|min|max|estimate|smolts?|juveniles?|[-0-9.]+)$"
)


def _unlabelled_counts(sheet: Sheet, roles: Roles) -> tuple[str, ...]:
    """With no header that says count: the only column of numbers, or else a column for each stock."""
    has_header = bool(sheet.headers)
    numbers = [at for at in roles.unused if _may_be_counts(sheet, at, bool(roles.stock))]
    filled = [at for at in numbers if not sheet.is_empty(at) and not _is_percent(sheet, at)]
    filled = [at for at in filled if at in sheet.headers or not (has_header and _is_row_number(sheet, at))]
    if not filled:
        raise NoTableError(
            f"{sheet.place}: has no count column among {hinted(sheet, list(sheet.headers), ())}. "
            "Give --count and its header."
        )
    if len([at for at in numbers if at in filled or (sheet.is_empty(at) and not roles.stock)]) == 1 and (
        len(numbers) == 1 or filled[0] not in sheet.headers or not _is_doubtful(sheet, filled[0])
    ):
        return (filled[0],)
    stocks = [
        at for at in numbers if (at in filled or sheet.is_empty(at)) and not is_summary(sheet.headers.get(at, ""))
    ]
    if len(stocks) > 2 and _is_sum_of(sheet, stocks[-1], stocks[:-1]):
        stocks.pop()
    if any(at not in sheet.headers for at in stocks):
        raise ViabilityError(f"{sheet.place}: a column of numbers has no header. Name each column, or give --count.")
    side_values = [at for column, at in roles.others.items() if column not in NAMING]
    doubtful = [at for at in stocks if _is_doubtful(sheet, at)] + side_values
    if roles.stock or doubtful or not stocks:
        cause = f", and {sheet.quoted(doubtful[:2])} may not be a stock" if doubtful and not roles.stock else ""
        raise ViabilityError(
            f"{sheet.place}: has no count column, but {len(filled)} columns of numbers{cause}. Give --count for "
            f"each that holds counts, choosing from {options_for(sheet, '--count', filled)}."
        )
    if repeated := [
        at for at in stocks if sum(sheet.headers[at].casefold() == sheet.headers[o].casefold() for o in stocks) > 1
    ]:
        raise ViabilityError(
            f"{sheet.place}: has several columns called {sheet.quoted(repeated[:1])}. Rename all but one."
        )
    return tuple(stocks)


def _may_be_counts(sheet: Sheet, at: str, is_long: bool) -> bool:
    """A stock's column may be mostly words, such as NS for no survey. Those become findings."""
    header = sheet.headers.get(at, "")
    is_numeric = not sheet.is_text(at) or (sheet.has_numbers(at) and not is_long)
    return is_numeric and not is_note(header) and not names_another_quantity(header)


def _is_percent(sheet: Sheet, at: str) -> bool:
    return bool(_PERCENT.search(sheet.headers.get(at, "").replace("_", " ")) or sheet.body[at].str.ends_with("%").any())


def _is_row_number(sheet: Sheet, at: str) -> bool:
    """As R and pandas write by default."""
    return bool((sheet.body[at].cast(pl.Int64, strict=False).diff().tail(-1) == 1).all(ignore_nulls=False))


def _is_sum_of(sheet: Sheet, at: str, others: list[str]) -> bool:
    values = sheet.body.select(as_number(pl.col(column), ".").fill_nan(None).alias(column) for column in (at, *others))
    rows = values.filter(pl.col(at) > 0, pl.sum_horizontal(pl.col(others) > 0) >= 2)
    return rows.height >= 3 and rows.select(((pl.sum_horizontal(others) - pl.col(at)).abs() < 1e-6).all()).item()


def with_count_columns(sheet: Sheet, roles: Roles, picks: Picks) -> Roles:
    if not picks.count and not roles.stock and roles.count and is_summary(sheet.headers[roles.count[0]]):
        # Total Escapement beside a column for each stream
        parts = [
            at for at in roles.unused if at in sheet.headers and sheet.has_numbers(at) and not _is_doubtful(sheet, at)
        ]
        if len(parts) >= 2:
            roles = replace(roles, count=(), unused=tuple(sorted((*roles.unused, *roles.count), key=int)))
    if roles.count or {"wild_count", "hatchery_count"} <= roles.others.keys():
        return roles
    counts = _unlabelled_counts(sheet, roles)
    return replace(roles, count=counts, unused=tuple(at for at in roles.unused if at not in counts))


def _is_doubtful(sheet: Sheet, at: str) -> bool:
    return bool(_NOT_A_STOCK.search(sheet.headers[at].replace("_", " ")))


def require_known_scale(sheet: Sheet, counts: Sequence[str], picks: Picks) -> None:
    """Counts in thousands have the right trend, but the wrong risk of falling to a number of fish."""
    top = sheet.grid.cells.filter(pl.col("row") < sheet.body["row"].min())
    is_title = pl.sum_horizontal(pl.col(sheet.grid.columns).is_not_null()) == 1
    texts = [
        *top.filter(is_title).select(pl.coalesce(sheet.grid.columns)).to_series(),
        *(t for at in counts for t in top[at]),
    ]
    if picks.scale is None and (said := next((text for text in texts if text and _SCALED.search(text)), None)):
        raise ViabilityError(
            f"{sheet.place}: '{said[:60]}' suggests that the counts are scaled. Give --scale 1000 for thousands, "
            "or --scale 1 to take them as they are."
        )
