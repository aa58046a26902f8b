"""Advice on a table whose rows repeat. A reading is offered only after it has been tried."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import counted, printable, shell_word
from viability._base.tidy import IDENTITY, ONLY_SHOWS_SURVEY
from viability._settings.load import Picks
from viability.intake.columns.decide import proposed
from viability.intake.columns.left_out import with_left_out
from viability.intake.columns.proposals import Proposal, Search
from viability.intake.columns.reading import Reading, carried_out
from viability.intake.columns.roles import roles_of
from viability.intake.columns.stock_names import UnclearStocksError
from viability.intake.columns.tidy_rows import tidy_rows
from viability.intake.layouts.cells import as_number, is_missing
from viability.intake.layouts.sheet import Sheet
from viability.intake.layouts.table import Table
from viability.intake.layouts.years import year_columns

_MOST_OFFERED = 3
_MOST_TRIED = 7
_FEW = 0.05
Reader = Callable[[Picks], Table]


def advised_table(sheet: Sheet, picks: Picks, own_name: str, error_share: float, read: Reader) -> tuple[Table, Reading]:
    """`read` reads the file afresh with other options, and `error_share` is the most that a load allows."""
    try:
        reading = proposed(sheet, picks, own_name)
    except UnclearStocksError as unclear:
        search = Search(unclear.sheet, unclear.roles, picks)
        advice = _advice(search, unclear.changing, own_name, error_share, read)
        raise ViabilityError(f"{unclear} {advice or _without_a_reading(search)}") from None
    table = with_left_out(carried_out(reading, picks), reading, sheet, picks)
    clashing, undated = _shares_in_error(table, picks)
    if not clashing and undated <= max(error_share, _FEW):
        return table, reading
    search = Search(reading.sheet, roles_of(sheet, picks) if reading.years else reading.roles, picks)
    telling = search.telling(search.roles.stock) if clashing else []
    # A few faulty rows are reported one by one, even in a strict load.
    is_refused = undated + (0 if picks.duplicates else clashing) > max(error_share, _FEW)
    has_kinds = is_refused and not telling and any(each.conditions for each in search.proposals(()))
    is_daily = is_refused and bool(clashing) and search.is_one_to_a_day(search.rows, search.roles.stock)
    if (
        is_refused
        and (telling or has_kinds or is_daily)
        and (advice := _advice(search, (), own_name, error_share, read))
    ):
        cause = "has a row for each day" if is_daily else "many rows have no year"
        if telling:
            cause = f"years repeat, in rows that differ in {sheet.quoted(telling[:3])}"
        raise ViabilityError(f"{sheet.place}: {cause}. {advice}")
    if not telling:
        return table, reading
    subject = f"--duplicates {picks.duplicates} combines" if picks.duplicates else "one stock and year has"
    warning = (
        f"Warning: {subject} rows that differ in {sheet.quoted(telling)}. If they are different places, studies, "
        "kinds or versions, add that column with --stock, or choose among them with --where."
    )
    return replace(table, reading=(*table.reading, warning)), reading


def _shares_in_error(table: Table, picks: Picks) -> tuple[float, float]:
    """Of rows that share a stock and year with another count, and of counts that have no year."""
    cells, count = table.cells, "count" if table.has_count else "wild_count"
    keys = [column for column in IDENTITY if column in cells]
    rows = cells.select(*keys, count, "row_fault", when=year_columns(cells["year"])[0])
    rows = rows.filter(pl.col("row_fault").is_null(), ~is_missing(pl.col(count)))
    undated, rows = rows["when"].null_count(), rows.filter(pl.col("when").is_not_nan())
    rows = rows.filter(pl.len().over(*keys, "when") > 1)
    if rows.height and picks.duplicates != "sum":  # only a sum is changed by equal counts
        rows = rows.filter(~pl.col(count).is_in(list(picks.missing)))
        rows = rows.with_columns(number=as_number(pl.col(count), picks.decimal_mark or "."))
        rows = rows.filter(pl.col("number").n_unique().over(*keys, "when") > 1)
    return rows.height / max(cells.height, 1), undated / max(cells.height, 1)


def _advice(search: Search, changing: Sequence[str], own_name: str, error_share: float, read: Reader) -> str:
    picks, offers, further = search.picks, dict[str, str](), ""
    options: dict[str, tuple[dict[str, object], str]] = {}
    for proposal in search.proposals(changing):
        changes = _changes(search, proposal, own_name)
        options.setdefault(_as_options(changes), (changes, proposal.remark))
    for text, (changes, remark) in islice(options.items(), _MOST_TRIED):
        if len(offers) == _MOST_OFFERED or not text or text != printable(text):
            continue
        try:
            if gives := _outcome(search.sheet, picks.model_copy(update=changes), error_share, read):
                offers[text] = ", ".join(filter(None, [gives, remark]))
        except UnclearStocksError:
            continue
        except ViabilityError as refusal:
            how = f" ({remark})" if remark else ""
            further = further or f"The likeliest reading{how} is\n  {text}\nIt needs more: {refusal}"
    if not offers:
        return further
    given = [f"--{name}" for name in ("stock", "where") if getattr(picks, name) and f"--{name}" in "".join(offers)]
    instead = f", in place of your {' and '.join(given)}" if given else ""
    opening = f"Give one of these{instead}. The likeliest is first." if len(offers) > 1 else f"Give this{instead}."
    return "\n".join([opening, *(f"  {text}\n      gives {gives}" for text, gives in offers.items())])


def _changes(search: Search, proposal: Proposal, own_name: str) -> dict[str, object]:
    picks, headers = search.picks, search.sheet.headers
    alike = list(headers.values())
    # A column is given by its number where its header would not do.
    stock = tuple(
        header if alike.count(header := headers.get(at, "")) == 1 and header[0] != "-" else str(int(at) + 1)
        for at in proposal.stock
    )
    earlier = [f"({picks.where})"] if picks.where and proposal.conditions else []
    changes = {
        "stock": stock,
        "name": None
        if stock or picks.name or (len(search.roles.count) > 1 and not search.tells)
        else own_name.lstrip("-"),
        "where": " AND ".join([*earlier, *proposal.conditions]) or (picks.where if stock else None),
        "duplicates": proposal.duplicates,
        "each_row": proposal.each_row,
        "blank_names": "above" if proposal.names_above else None,
    }
    return {name: value for name, value in changes.items() if value}


def _as_options(changes: dict[str, object]) -> str:
    return " ".join(
        f"--{name.replace('_', '-')}" + ("" if each is True else f" {shell_word(each)}")
        for name, value in changes.items()
        for each in (value if isinstance(value, tuple) else (value,))
    )


def _outcome(sheet: Sheet, picks: Picks, error_share: float, read: Reader) -> str | None:
    """Such as "7 stocks of 20 years", or None if the load would be refused."""
    if picks.stock and picks.name:
        return None
    table = read(picks)
    rows, _ = tidy_rows(sheet.grid, table, 0, picks)
    rows = rows.filter(pl.col("row_fault").ne_missing(ONLY_SHOWS_SURVEY))
    count, keys = pl.col("count"), [pl.col(column).str.to_lowercase() for column in IDENTITY]
    is_sound = pl.col("row_fault").is_null() & (pl.col("stock") != "") & pl.col("year").is_finite()
    is_sound &= count.is_not_nan().fill_null(True)
    if not picks.duplicates:
        is_sound &= count.drop_nulls().n_unique().over(*keys, "year") <= 1
    sound = rows.filter(is_sound)
    years = sound.filter(count.is_not_null()).group_by(keys).agg(n=pl.col("year").n_unique())["n"].sort()
    if years.is_empty():
        return None
    n_faulty = rows.height - sound.height
    span = counted(years[-1], "year") if years[0] == years[-1] else f"{years[0]} to {years[-1]} years"
    if n_faulty > error_share * rows.height:
        raise ViabilityError(f"{n_faulty:,} of {rows.height:,} rows would be in error. Give it to see which.")
    if years[-1] == 1 and len(years) > 2 and sound["year"].n_unique() > 2:  # no series at all
        return None
    return f"{counted(len(years), 'stock')} of {span}" + (
        f", with {counted(n_faulty, 'row')} in error" if n_faulty else ""
    )


def _without_a_reading(search: Search) -> str:
    columns = search.telling(search.roles.stock)
    differ = f" The rows differ in {search.sheet.quoted(columns)}." if columns else ""
    return (
        f"No choice of columns was found that gives one count for each stock and year.{differ} "
        "Name each stock's columns with --stock, or choose rows with --where."
    )
