"""A grid in a known layout to its table of counts. Only the columns that the layout names are read."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from string import Formatter

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import counted, listed
from viability._settings.load import Picks
from viability.intake.formats.grid import Grid, NoTableError
from viability.intake.headers.words import header_key
from viability.intake.layouts.body import body_of, with_row_faults
from viability.intake.layouts.cells import MARK_NAMES, as_name, as_number, find_decimal_mark, is_missing
from viability.intake.layouts.known import choosing
from viability.intake.layouts.known.choosing import by_series, cell, cell_code, cell_name, is_among, meets
from viability.intake.layouts.known.definition import Layout, Series
from viability.intake.layouts.known.matching import Match
from viability.intake.layouts.table import NAME_JOINT, Table
from viability.intake.layouts.years import year_columns

_NO_TEXT = pl.lit(None, pl.String)


def can_follow(match: Match, picks: Picks) -> bool:
    """Whether the options choose within the layout. Any others describe the file afresh."""
    if picks.name or picks.year or (picks.stock and picks.count):
        return False
    if picks.stock:
        return len(match.layout.series) > 1 and all(_position(match, header) for header in picks.stock)
    return not picks.count or (len(picks.count) == 1 and bool(_series(match, picks)))


def known_table(grid: Grid, match: Match, picks: Picks) -> Table:
    layout, series = match.layout, _series(match, picks)
    body, passed_over = body_of(grid, match.row, match.headers)
    if body.is_empty():
        raise NoTableError(f"{grid.place}: has a header but no rows under it. Check that it is complete.")
    rows = _named_cells(with_row_faults(grid, body, match.width), grid, match, picks)
    is_stray = pl.col("row_fault").is_null() & pl.col("key").is_null() & is_missing(cell(layout.year))
    is_stray &= pl.all_horizontal(is_missing(cell(name)) for name in (*(each.count for each in series), *match.years))
    strays = rows.filter(is_stray)["source_row"]
    rows = _with_labels(rows.filter(~is_stray), layout, picks)
    numbers = [header for header in dict.fromkeys(layout.number_headers()) if header in match.found]
    written = {header: match.found[header][0] for header in numbers} | {at: at for at in match.years}
    rows, on_marks = _with_decimal_points(rows, grid, match, written, picks)
    if match.years:
        rows = _years_down(rows, match)
    estimates = {header for each in series for header in (each.count, *each.values.values())}
    rows = rows.with_columns(pl.when(~meets(layout.no_count)).then(cell(header)) for header in estimates)
    rows = rows.with_columns(when=year_columns(rows[cell_name(layout.year)])[0].fill_nan(None).cast(pl.String))
    chosen = choosing.choose(rows, layout, series, keep_ties=bool(picks.duplicates))
    rivals = rows.join(chosen, "source_row", "anti")["source_row"].unique().sort()
    chosen, on_jacks = choosing.with_jacks_matched(chosen, layout, series)
    cells = _cells(chosen, match, series, picks)
    lines = [*_account(chosen, match, series, picks), *on_jacks, *passed_over, *on_marks]
    if len(strays):
        lines.append(f"Rows left out, with no stock, year or count: {listed(strays.to_list(), 10)}.")
    if len(rivals):
        by = " by " + " and ".join(rule.column for rule in layout.prefer) if layout.prefer else ""
        lines.append(f"Rows left out for a better one of that stock and year{by}: {listed(rivals.to_list(), 10)}.")
    choices = {each.count: not rows.select(is_missing(cell(each.count)).all()).item() for each in layout.series}
    states_origin = any(each.is_wild_only for each in layout.series)
    table = Table(cells, frozenset(cells.columns), tuple(lines), is_one_stock=False, has_count=True)
    return replace(table, count_choices=choices, states_origin=states_origin)


def _position(match: Match, wanted: str) -> str | None:
    public = (at for at in match.headers if at not in match.private)
    return next((at for at in public if header_key(match.headers[at]) == header_key(wanted)), None)


def _series(match: Match, picks: Picks) -> list[Series]:
    if match.years:
        return [] if picks.count else [match.layout.series[0]]
    present = [each for each in match.layout.series if each.count in match.found]
    return [each for each in present if not picks.count or _position(match, picks.count[0]) in match.found[each.count]]


def _named_cells(body: pl.DataFrame, grid: Grid, match: Match, picks: Picks) -> pl.DataFrame:
    layout = match.layout
    for header, (first, *others) in match.found.items():
        if any(not body[at].equals(body[first]) for at in others):
            raise ViabilityError(f"{grid.place}: has several columns called '{header}'. Rename all but one.")

    def text(header: str, at: str | None) -> pl.Expr:
        # In a row whose cells have slipped, any column may hold someone's contact details.
        sound: pl.Expr = pl.when(pl.col("row_fault").is_null()).then(pl.col(at) if at else _NO_TEXT)
        for old, new in layout.replace.get(header, {}).items():
            sound = sound.str.replace_all(old, new, literal=True)
        return sound.alias(cell_name(header))

    picked = [as_name(text("", _position(match, header))).replace("", None) for header in picks.stock]
    return body.select(
        "row_fault",
        *(text(header, match.found[header][0] if header in match.found else None) for header in layout.headers()),
        *(text(at, at) for at in match.years),
        source_row="row",
        row_hash=pl.struct(grid.columns).hash(),
        picked=pl.concat_str(picked or [_NO_TEXT], separator=NAME_JOINT, ignore_nulls=True).replace("", None),
    ).with_columns(key=_filled(layout.id))


def _filled(templates: Sequence[str]) -> pl.Expr:
    """The first template for which the row has every cell."""

    def parts(template: str) -> Iterator[pl.Expr]:
        for literal, header, _, _ in Formatter().parse(template):
            yield pl.lit(literal)
            if header:
                yield cell_code(header)

    return pl.coalesce(pl.concat_str(parts(template)) for template in templates)


def _with_labels(rows: pl.DataFrame, layout: Layout, picks: Picks) -> pl.DataFrame:
    """Each stock takes its commonest labels, so that a change of spelling does not split its series."""
    rows = rows.with_columns(key=pl.col("key").str.to_uppercase())
    stocks = rows.select("key").drop_nulls().unique()
    for label, templates in layout.labels.items():
        options = [pl.col("picked")] if picks.stock and label == "stock" else [_filled([each]) for each in templates]
        written = pl.concat(rows.select("key", text=option, rank=pl.lit(at)) for at, option in enumerate(options))
        commonest = (
            written.drop_nulls()
            .group_by("key", "rank", "text")
            .len()
            .sort("rank", "len", "text", descending=[False, True, False])
            .unique("key", keep="first")
        )
        stocks = stocks.join(commonest.select("key", pl.col("text").alias(label)), "key", "left")
    # What else tells stocks apart. Four letters tell Chinook from steelhead, but not from Chinook salmon.
    kind = [pl.col(each).str.to_lowercase().str.head(4) for each in layout.labels if each not in ("stock", "mpg")]
    is_shared = pl.len().over(pl.col("stock").str.to_lowercase().str.replace_all(r"\s", ""), *kind) > 1
    is_shared &= not (picks.stock and picks.duplicates)  # the user is joining stocks under a wider name
    stocks = stocks.with_columns(
        stock=pl.when(is_shared).then(pl.format("{} ({})", "stock", "key")).otherwise("stock").fill_null(pl.col("key"))
    )
    labelled = rows.join(stocks, "key", "left", maintain_order="left")
    return labelled.with_columns(key=pl.coalesce("key", pl.format("row {}", "source_row")))


def _with_decimal_points(
    rows: pl.DataFrame, grid: Grid, match: Match, positions: dict[str, str], picks: Picks
) -> tuple[pl.DataFrame, list[str]]:
    """A stock's numbers may come from any of several columns, so all are given one decimal mark."""
    written = {name: match.headers[at] for name, at in positions.items() if at not in grid.numeric_columns}
    if not written:
        return rows, []
    texts = {f"value of {header}": cell(name) for name, header in written.items()}
    mark = picks.decimal_mark or find_decimal_mark(
        rows.select("source_row", **texts), list(texts), grid.name, grid.separator
    )
    if mark == ",":
        rows = rows.with_columns(cell(name).str.replace_many([",", "."], [".", ","]) for name in written)
    return rows, [f"Numbers are read with a decimal {MARK_NAMES[mark]}."]


def _years_down(rows: pl.DataFrame, match: Match) -> pl.DataFrame:
    year, count = cell_name(match.layout.year), cell_name(match.layout.series[0].count)
    shared = rows.drop(map(cell_name, match.years))
    return pl.concat(
        shared.with_columns(pl.lit(match.headers[at]).alias(year), rows[cell_name(at)].alias(count))
        for at in match.years
    )


def _cells(rows: pl.DataFrame, match: Match, series: Sequence[Series], picks: Picks) -> pl.DataFrame:
    layout = match.layout
    sides = [layout.values | each.values for each in series]
    names = dict.fromkeys(name for side in sides for name, header in side.items() if header in match.found)
    values = {name: by_series([cell(side[name]) if name in side else _NO_TEXT for side in sides]) for name in names}
    if "method_code" in values:
        values["method_code"] = values["method_code"].str.replace(r"^(\d+)\.0+$", "$1")
    if marks := [header for header in layout.series_marks if header in match.found]:
        rows = choosing.with_method_codes(rows.with_columns(method_code=values.get("method_code", _NO_TEXT)), marks)
        values["method_code"] = pl.col("method_code")
    stated = _NO_TEXT
    if kind := layout.count_type:
        stated = pl.coalesce(
            pl.when(is_among(kind.column, kind.index)).then(pl.lit("index")),
            pl.when(is_among(kind.column, kind.total)).then(pl.lit("total")),
        )
    return rows.select(
        "source_row",
        "row_fault",
        "row_hash",
        "count",
        "tie",
        "other_series",
        *layout.labels,
        **values,
        year=cell(layout.year),
        source_column=cell(layout.year) if match.years else by_series([pl.lit(_header(match, s)) for s in series]),
        frac_wild=by_series([_wild_share(each, picks) for each in series]),
        count_type=by_series([pl.lit("index") if each.is_index else stated for each in series]),
        is_wild_only=by_series([pl.lit("true") if each.is_wild_only else _NO_TEXT for each in series]),
    )


def _header(match: Match, series: Series) -> str:
    return match.headers[match.found[series.count][0]]


def _wild_share(series: Series, picks: Picks) -> pl.Expr:
    # In the units that the user stated, which `tidy_rows` then undoes.
    whole = 100 if picks.share_units == "percent" else 1
    total = as_number(cell(series.count), ".")

    def share(header: str) -> pl.Expr:
        number = as_number(cell(header), ".", is_share=True)
        return pl.when(cell(header).str.ends_with("%")).then(number * whole).otherwise(number)

    def part(header: str) -> pl.Expr:
        return pl.when(total > 0).then(whole * as_number(cell(header), ".") / total)

    options = (
        share(series.frac_wild) if series.frac_wild else None,
        whole - share(series.frac_hatchery) if series.frac_hatchery else None,
        part(series.wild_count) if series.wild_count else None,
        whole - part(series.hatchery_count) if series.hatchery_count else None,
    )
    return pl.coalesce(options).cast(pl.Float64).round(12).cast(pl.String)


def _account(rows: pl.DataFrame, match: Match, series: Sequence[Series], picks: Picks) -> list[str]:
    lines = [f"A known layout: {match.layout.title}."]
    kinds = rows.drop_nulls("stock").group_by("series", is_escapement=meets(match.layout.escapement))
    stocks = kinds.agg(pl.col("key").n_unique(), pl.col("stock").unique().sort()).sort("series", "is_escapement")
    for at, is_escapement, n_stocks, names in stocks.rows():
        source = "under each year" if match.years else f"from {_header(match, series[at])}"
        meaning = series[at].meaning
        if is_escapement:
            meaning = f"{meaning.replace('spawners', 'fish')}, as escapement and not spawners ({listed(names, 5)})"
        lines.append(f"For {counted(n_stocks, 'stock')}, the count is {source}: {meaning}.")
    read = match.layout.headers([series[at] for at in stocks["series"]])
    used = {*(at for header in read for at in match.found.get(header, ())), *match.years, *match.private}
    used.update(filter(None, (_position(match, header) for header in picks.stock)))
    if unused := [f"'{header[:60]}'" for at, header in match.headers.items() if at not in used]:
        lines.append(f"Columns left out: {listed(unused, 12)}.")
    if match.private:
        lines.append(
            f"Not read, being contact details: {counted(len(match.private), 'column')}. "
            "The file itself is kept in the database, and in an export's sources folder."
        )
    return lines
