"""A sheet in any layout to one row per stock and year. Where the layout is unclear, the file is refused."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from viability._errors import ViabilityError
from viability._settings.load import Picks
from viability.intake.aliases import alias_of
from viability.intake.columns import NAMING, NOTE, Roles, hinted, options_for, roles_of
from viability.intake.sheets import TOTAL, NoTableError, Sheet, without_rows, without_totals_and_notes
from viability.intake.values import as_name, as_number, is_missing
from viability.intake.years import is_plausible_year

NAME_JOINT = " / "
_PERCENT = re.compile(r"(?i)%|\b(percent(age)?|pct|share|proportion|fraction)\b")
_NOT_A_STOCK = re.compile(
    r"(?i)\b(rate|ratio|temp|temperature|survival|mortality|precip|depth|flow|effort|weight|length|age|se|sd|cv|ci|lcl|ucl|"
    r"month|day|week|id|latitude|longitude|r/s)\b|^(adults?|jacks?|(fe)?males?|redds?|carcasses|live|dead|returns?|run|"
    r"run size|lower|upper|low|high|min|max|estimate|smolts?|juveniles?|[-0-9.]+)$"
)
_REPEATS_BY_CHANCE = 0.05


@dataclass(frozen=True)
class Table:
    """One row per stock and year, still as text.

    `cells` has `source_row`, `source_column`, `row_fault`, `row_hash` and the tidy columns that the file gives.
    """

    cells: pl.DataFrame
    numeric_columns: frozenset[str]
    reading: tuple[str, ...]
    is_one_stock: bool
    has_count: bool
    """False where it is the sum of wild and hatchery counts."""


def table_of(sheet: Sheet, picks: Picks, own_name: str) -> Table:
    """``own_name`` is that of the file or sheet, for counts that name no stock."""
    if sheet.has_years_across:
        return _years_across(sheet, picks, own_name)
    roles = roles_of(sheet, picks)
    sheet = without_totals_and_notes(sheet, str(roles.year), roles.stock)
    is_by_origin = {"wild_count", "hatchery_count"} <= roles.others.keys()
    if not roles.count and not is_by_origin:
        roles = replace(roles, count=_count_columns(sheet, roles))
        roles = replace(roles, unused=tuple(at for at in roles.unused if at not in roles.count))
    if (
        not any(map(sheet.has_numbers, roles.count or [roles.others["wild_count"]]))
        and sheet.grid.sheet
        and not picks.sheet
    ):
        raise NoTableError(f"{sheet.place}: has no numbers under {sheet.quoted(roles.count)}. Give a sheet of counts.")
    _require_distinct_stocks(sheet, roles, picks)

    # A header such as Wolves names its stock, unless it is the file's only column of numbers.
    has_rivals = any(sheet.has_numbers(at) and not sheet.is_text(at) for at in roles.unused)
    is_specific = any(not alias_of(sheet.headers.get(at, "count")) for at in roles.count)
    by_header = len(roles.count) > 1 or (has_rivals and is_specific and not roles.stock and not picks.name)
    if len(roles.count) > 1 and (sides := [at for column, at in roles.others.items() if column not in NAMING]):
        naming = {column: at for column, at in roles.others.items() if column in NAMING}
        roles = replace(roles, others=naming, unused=(*roles.unused, *sides))
    is_named = bool(roles.stock or by_header)
    prefix = [as_name(pl.col(at)).replace("", None) for at in roles.stock] or (
        [pl.lit(picks.name)] if picks.name else []
    )
    parts = [
        sheet.body.select(
            *_shared_cells(sheet, roles),
            year=pl.col(str(roles.year)),
            count=pl.col(at) if at else pl.lit(None, pl.String),
            source_column=pl.lit(sheet.headers.get(at or roles.others["wild_count"], f"column {int(at or 0) + 1}")),
            stock=_joined([*prefix, *([pl.lit(sheet.headers[at])] if by_header else [])] or [pl.lit(own_name)]),
        )
        for at in roles.count or ("",)
    ]
    if len(roles.count) > 1:
        layout = f"A year column and a column for each of {len(roles.count)} stocks: {sheet.quoted(roles.count)}."
    else:
        layout = "One row per stock and year." if roles.stock else f"One stock, named '{parts[0]['stock'][0]}'."
    columns = {"stock": roles.stock, "year": (str(roles.year),), "count": roles.count if len(roles.count) == 1 else ()}
    return _table(sheet, roles, parts, layout, columns, roles.count, not is_named)


def _joined(names: list[pl.Expr]) -> pl.Expr:
    return pl.concat_str(names, separator=NAME_JOINT, ignore_nulls=True)


def _shared_cells(sheet: Sheet, roles: Roles) -> list[pl.Expr]:
    return [
        pl.col("row").alias("source_row"),
        pl.col("row_fault"),
        pl.struct(sheet.grid.columns).hash().alias("row_hash"),
        *(pl.col(at).alias(column) for column, at in roles.others.items()),
    ]


def _table(
    sheet: Sheet,
    roles: Roles,
    parts: list[pl.DataFrame],
    layout: str,
    keys: dict[str, tuple[str, ...]],
    counts: Sequence[str],
    is_one_stock: bool,
) -> Table:
    sources = {column: columns for column, columns in keys.items() if columns} | {
        c: (at,) for c, at in roles.others.items()
    }
    used = []
    for column, columns in sorted(sources.items(), key=lambda item: int(item[1][0])):
        headers = " + ".join(sheet.headers.get(at, f"column {int(at) + 1}") for at in columns)
        used.append(column if headers == column else f"{column} from {headers}")
    reading = [layout, *([f"Columns: {', '.join(used)}."] if used else [])]
    if roles.unused:
        reading.append(f"Columns left out: {hinted(sheet, roles.unused, [*sources, 'stock', 'count'])}.")
    numeric = {column for column, at in roles.others.items() if at in sheet.grid.numeric_columns}
    numeric |= {"count"} if sheet.grid.numeric_columns.issuperset(counts) else set()
    return Table(pl.concat(parts), frozenset(numeric), (*reading, *sheet.reading), is_one_stock, bool(counts))


def _count_columns(sheet: Sheet, roles: Roles) -> tuple[str, ...]:
    """With no header that says count: the only column of numbers, or else a column for each stock."""
    has_header = bool(sheet.headers)
    numbers = [at for at in roles.unused if not sheet.is_text(at) and not NOTE.search(sheet.headers.get(at, ""))]
    filled = [at for at in numbers if not sheet.is_empty(at) and not _is_percent(sheet, at)]
    filled = [at for at in filled if at in sheet.headers or not (has_header and _is_row_number(sheet, at))]
    if not filled:
        raise NoTableError(
            f"{sheet.place}: has no count column among {hinted(sheet, list(sheet.headers), ())}. "
            "Give --count and its header."
        )
    if (len(filled) == 1 and len(numbers) <= 2 and not _NOT_A_STOCK.search(sheet.headers.get(filled[0], ""))) or len(
        numbers
    ) == 1:
        return (filled[0],)
    stocks = [
        at
        for at in numbers
        if (at in filled or sheet.is_empty(at)) and not re.search(TOTAL, sheet.headers.get(at, "").replace("_", " "))
    ]
    if len(stocks) > 2 and _is_sum_of(sheet, stocks[-1], stocks[:-1]):
        stocks.pop()
    if any(at not in sheet.headers for at in stocks):
        raise ViabilityError(f"{sheet.place}: a column of numbers has no header. Name each column, or give --count.")
    side_values = [at for column, at in roles.others.items() if column not in NAMING]
    doubtful = [at for at in stocks if _NOT_A_STOCK.search(sheet.headers[at].replace("_", " "))] + side_values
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


def _is_percent(sheet: Sheet, at: str) -> bool:
    return bool(_PERCENT.search(sheet.headers.get(at, "").replace("_", " ")) or sheet.body[at].str.ends_with("%").any())


def _is_row_number(sheet: Sheet, at: str) -> bool:
    """As R and pandas write by default."""
    return bool((sheet.body[at].cast(pl.Int64, strict=False).diff().tail(-1) == 1).all(ignore_nulls=False))


def _is_sum_of(sheet: Sheet, at: str, others: list[str]) -> bool:
    values = sheet.body.select(as_number(pl.col(column), ".").fill_nan(None).alias(column) for column in (at, *others))
    rows = values.filter(pl.col(at) > 0, pl.sum_horizontal(pl.col(others) > 0) >= 2)
    return rows.height >= 3 and rows.select(((pl.sum_horizontal(others) - pl.col(at)).abs() < 1e-6).all()).item()


def _require_distinct_stocks(sheet: Sheet, roles: Roles, picks: Picks) -> None:
    """Refuse where a column that was left out may be what tells the stocks apart."""
    if picks.stock or picks.name:
        return
    body = sheet.body.filter(pl.col("row_fault").is_null())
    labels = [
        at for at in roles.unused if sheet.is_text(at) and at in sheet.headers and not NOTE.search(sheet.headers[at])
    ]
    keys = [*filter(None, [roles.year]), *roles.stock, *(at for column, at in roles.others.items() if column in NAMING)]

    def n_repeats(columns: Sequence[str]) -> int:
        return body.height - (body.n_unique(columns) if columns else 1)

    if not (labels := [at for at in labels if body[at].n_unique() > 1]):
        return
    if n_repeats(keys) > _REPEATS_BY_CHANCE * body.height and n_repeats([*keys, *labels]) < n_repeats(keys) / 10:
        if picks.duplicates and roles.stock:
            return
        needed = [at for at in labels if body[at].n_unique() * 2 <= body.height] or labels
        raise ViabilityError(
            f"{sheet.place}: years repeat, and it is unclear which columns name a stock. Give "
            f"{options_for(sheet, '--stock', sorted({*roles.stock, *needed}, key=int))}, "
            "or --duplicates to combine the rows."
        )
    always_given = [at for at in labels if not body.select(is_missing(pl.col(at)).any()).item()]
    groups = [at for at in always_given if body[at].n_unique() * 2 <= body.height]
    if groups and not roles.stock and not picks.duplicates and len(roles.count) < 2:
        raise ViabilityError(
            f"{sheet.place}: it is unclear whether {sheet.quoted(groups)} names the stocks. "
            f"Give {options_for(sheet, '--stock', groups)}, or --name NAME if the rows are all one stock."
        )


def _years_across(sheet: Sheet, picks: Picks, own_name: str) -> Table:
    # A mistyped year such as 20015 is kept, to be reported.
    years = [at for at, header in sheet.headers.items() if is_plausible_year(header) or re.fullmatch(r"\d{3,}", header)]
    roles = roles_of(sheet, picks)
    unused = [at for at in roles.unused if at not in years]
    if nameless := [at for at in unused if at not in sheet.headers and int(years[0]) < int(at) < int(years[-1])]:
        raise ViabilityError(
            f"{sheet.place}: {sheet.quoted(nameless)} has counts but no year. Add its year to the header."
        )
    stock = roles.stock
    if not stock and not picks.name:
        labels = [at for at in unused if sheet.is_text(at) and not NOTE.search(sheet.headers.get(at, ""))]
        if len(labels) > 1 or (not labels and sheet.body.height > 1):
            options = options_for(sheet, "--stock", labels or unused) or "a column of names"
            raise ViabilityError(
                f"{sheet.place}: has years across, but it is unclear which columns name a stock. Give {options}."
            )
        stock = tuple(labels)
    roles = replace(roles, stock=stock, count=(), unused=tuple(at for at in unused if at not in stock))
    name = _joined([as_name(pl.col(at)).replace("", None) for at in stock] or [pl.lit(picks.name or own_name)])
    is_total = name.str.contains(r"(?i)\b(sub)?totals?\b|^(sum|all|mean|average|combined)\b|%|\bpercent")
    sheet = without_rows(sheet, is_total, "holding totals") if stock else sheet
    _require_distinct_stocks(sheet, roles, picks)
    shared = sheet.body.select(*_shared_cells(sheet, roles), stock=name)
    parts = [
        shared.with_columns(
            year=pl.lit(sheet.headers[at]), count=sheet.body[at], source_column=pl.lit(sheet.headers[at])
        )
        for at in years
    ]
    layout = f"A row for each stock, with years across from {sheet.headers[years[0]]} to {sheet.headers[years[-1]]}."
    return _table(sheet, roles, parts, layout, {"stock": stock}, years, not stock)
