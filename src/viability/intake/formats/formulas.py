"""Formulas that were saved without being worked out. They are marked in a sheet's XML, and judged in its grid."""

import re
from dataclasses import replace

import polars as pl

from viability._base.errors import ViabilityError
from viability.intake.formats.grid import Grid
from viability.intake.headers.classifier import classified

_FORMULA = re.compile(
    rb"<(\w+:|)c ([^>]*)><(?:\w+:)?f\b(?:[^>]*/>|[^>]*>([^<]*)</[\w:]+>)(<(?:\w+:)?v(?: ?/>|>([^<]*)</[\w:]+>))?</"
)
_MAKES_TEXT = re.compile(rb'"|&quot;|&amp;')
_NUMERIC_FUNCTION = re.compile(rb"(?i)=?(SUM|ROUND|AVERAGE|COUNT|MAX|MIN|MEDIAN|PRODUCT|INT|ABS|EXP|LN|LOG)\w*\(")
_MARK = "#UNCALCULATED!"
_REMEDY = "Open the workbook in a spreadsheet program, recalculate it and save it again."


def explains_blanks(xml: bytes) -> bool:
    """Whether some formula has a value or makes text, so that another's empty result may be meant."""
    return any(saved or _MAKES_TEXT.search(formula) for _, _, formula, _, saved in _FORMULA.findall(xml))


def with_formulas_marked(xml: bytes, is_stale: bool, trusts_blanks: bool) -> bytes:
    """Each becomes a text: the mark, its cell, and what it would read as."""

    def marked(found: re.Match[bytes]) -> bytes:
        prefix, attributes, formula, element, saved = found.groups(b"")
        # A result of "" is saved as empty text. R's openxlsx marks every formula as text.
        is_meant = trusts_blanks and element and b't="str"' in attributes and not _gives_a_number(formula)
        if (not (is_stale and saved == b"0")) if saved else is_meant:
            return found[0]
        cell = re.search(rb'\br="(\w+)"', attributes)
        text = b" ".join([_MARK.encode(), cell[1] if cell else b"?", b"zero" if saved else b"missing"])
        return b'<%sc %s t="str"><%sv>%s</%sv></' % (prefix, cell[0] if cell else b"", prefix, text, prefix)

    return _FORMULA.sub(marked, xml)


def _gives_a_number(formula: bytes) -> bool:
    if _MAKES_TEXT.search(formula):
        return False
    outside_calls = re.sub(rb"(?s)\w\(.*\)", b"", re.sub(rb"'[^']*'|\[[^]]*\]", b"", formula[:1000]))
    return bool(_NUMERIC_FUNCTION.match(formula) or re.search(rb".[-+*/^]|^=?[0-9.]+$", outside_calls))


def without_formula_columns(grid: Grid) -> Grid:
    """Leaves out each column that holds only marked formulas, and refuses any other such cell."""
    for at in (at for at in grid.columns if grid.cells[at].str.starts_with(_MARK).any()):
        texts = grid.cells[at].drop_nulls()
        first = texts.str.starts_with(_MARK).arg_true()[0]
        header, (_, cell, reads_as) = texts[first - 1] if first else "", texts[first].split()
        numbers = grid.cells.select(pl.col(grid.columns).str.contains(r"^-?[0-9.]+$").any()).row(0, named=True)
        is_whole = len(texts) - first > 1 and texts[first:].str.starts_with(_MARK).all() and not numbers[at]
        # Years and counts must be left.
        if not is_whole or _is_needed(header) or sum(map(bool, numbers.values())) < 2:
            raise ViabilityError(
                f"{grid.place}, cell {cell}: has a formula but no saved value, so it would read as {reads_as}. "
                f"{_REMEDY}"
            )
        column = f"the column '{header[:60]}'" if header else "the column"
        warning = (
            f"Warning: {grid.place}: {column} from cell {cell} down is left out, "
            f"since its formulas have no saved values. {_REMEDY}"
        )
        cells = grid.cells.with_columns(pl.lit(None, pl.String).alias(at))
        grid = replace(grid, cells=cells, warnings=(*grid.warnings, warning))
    return grid


def _is_needed(header: str) -> bool:
    """Without it, another column would be taken for the names, years or counts. A total's parts can stand for it."""
    alias = classified(header).alias
    is_key = alias is not None and alias.column in ("stock", "year", "count") and not alias.is_fallback
    return is_key and "total" not in header.casefold()
