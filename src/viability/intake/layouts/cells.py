"""Text cells to names and numbers. A missing number becomes NULL, an unreadable one NaN."""

import math

import polars as pl

from viability._base.errors import ViabilityError

_MISSING = r"(?i)^(na|n/a|n\.a\.|#n/a|<na>|null|\.|[-\u2010-\u2015\u2212]+|[-\u2212]999?([.,]0+)?)$"
_GROUPING_SPACE = r" '\u00a0\u2009\u202f\u2019"
MARK_NAMES = {".": "point", ",": "comma"}
_OTHER_MARK = {".": ",", ",": "."}
# How far one decimal mark must outnumber the other for the rarer one to be a slip of the pen.
_DOMINANCE = 10


def is_missing(text: pl.Expr) -> pl.Expr:
    return text.is_null() | text.str.contains(_MISSING)


def as_name(text: pl.Expr) -> pl.Expr:
    tidied = text.str.replace_all(r"[\u200b\u00ad\u2060]", "").str.replace_all(r"\s+", " ").str.strip_chars()
    return pl.when(is_missing(text)).then(pl.lit("")).otherwise(tidied)


def as_number(text: pl.Expr, mark: str, *, is_share: bool = False) -> pl.Expr:
    bare = text.str.replace(r"\s*%$", "") if is_share else text
    digits = (
        bare.str.replace_all(f"[{_OTHER_MARK[mark]}{_GROUPING_SPACE}]", "")
        .str.replace(",", ".", literal=True)
        .str.replace("\u2212", "-", literal=True)
    )
    number = pl.when(bare.str.contains(_number_pattern(mark))).then(digits.cast(pl.Float64, strict=False))
    scaled = pl.when(text.str.ends_with("%")).then((number / 100).round(14)).otherwise(number)
    return _or_unreadable(text, pl.when(scaled == 0).then(0.0).when(scaled.is_finite()).then(scaled))


def _or_unreadable(text: pl.Expr, number: pl.Expr) -> pl.Expr:
    return pl.when(~is_missing(text)).then(number.fill_null(math.nan))


def _number_pattern(mark: str) -> str:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{_OTHER_MARK[mark]}{_GROUPING_SPACE}][0-9]{{3}})+)"
    return rf"^[-+\u2212]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?$"


def find_decimal_mark(cells: pl.DataFrame, columns: list[str], name: str, separator: str | None) -> str:
    """The mark that the numbers themselves show. Refuses where a value could be a thousand times off."""
    text = pl.col("text")
    shown = {".": 0, ",": 0}
    doubts = []
    for column in columns:
        marked = (
            cells.select("source_row", text=column)
            .filter(text.str.contains_any([".", ","]))
            .with_columns(text.str.strip_chars_end("% "))
            .with_columns(text.str.contains(_number_pattern(mark)).alias(mark) for mark in shown)
        )
        for mark, other in _OTHER_MARK.items():
            shown[mark] += int((marked[mark] & ~marked[other]).sum())
        doubts.append(marked.filter(pl.col(".") & pl.col(",")).with_columns(column=pl.lit(column)))
    mark = "," if shown[","] > shown["."] else "."
    if not any(doubtful.height for doubtful in doubts):
        return mark
    doubtful = pl.concat(doubts)
    as_decimals = doubtful.filter(text.str.contains(mark, literal=True))
    is_usual = mark == "." and separator in (",", None)
    if shown[mark]:
        is_clear = shown[mark] >= _DOMINANCE * shown[_OTHER_MARK[mark]] and (
            is_usual or shown[mark] >= as_decimals.height
        )
    else:
        is_clear = is_usual and not any(_looks_grouped(cells[c]) for c in as_decimals["column"].unique())
    if is_clear:
        return mark
    first = doubtful.row(0, named=True)
    raise ViabilityError(
        f"{name}, row {first['source_row']}: the {first['column']} '{first['text']}' could have a decimal "
        'mark or a thousands separator. Give --decimal-mark "." or ",".'
    )


def _looks_grouped(column: pl.Series) -> bool:
    """Whether a column reads like 870, 1.234, 2.050: bare numbers stop just where the points begin."""
    return column.str.contains(r"^[0-9]{1,3}$").any() and not column.str.contains(r"^[0-9]{4,}$").any()
