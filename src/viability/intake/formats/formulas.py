"""Formulas in a sheet's XML that were saved without being worked out."""

import re
from dataclasses import dataclass

_FORMULA = re.compile(
    rb"<(?:\w+:)?c ([^>]*)><(?:\w+:)?f\b(?:[^>]*/>|[^>]*>([^<]*)</[\w:]+>)(<(?:\w+:)?v(?: ?/>|>([^<]*)</[\w:]+>))?</"
)
_MAKES_TEXT = re.compile(rb'"|&quot;|&amp;')
_NUMERIC_FUNCTION = re.compile(rb"(?i)=?(SUM|ROUND|AVERAGE|COUNT|MAX|MIN|MEDIAN|PRODUCT|INT|ABS|EXP|LN|LOG)\w*\(")


@dataclass
class Formulas:
    """Of one sheet. Each fault starts with its cell."""

    fault: str | None = None
    doubt: str | None = None
    """A fault only if no formula of the workbook explains an empty result."""
    explains_blanks: bool = False

    def scan(self, piece: bytes, is_stale: bool) -> None:
        for attributes, formula, element, saved in _FORMULA.findall(piece) if self.fault is None else ():
            self.explains_blanks |= bool(saved or _MAKES_TEXT.search(formula))
            if saved and not (is_stale and saved == b"0"):
                continue
            # A result of "" is saved as empty text. R's openxlsx marks every formula as text.
            if saved or b't="str"' not in attributes or not element or _gives_a_number(formula):
                self.fault = _fault(attributes, saved)
                return
            self.doubt = self.doubt or _fault(attributes, saved)


def _gives_a_number(formula: bytes) -> bool:
    if _MAKES_TEXT.search(formula):
        return False
    outside_calls = re.sub(rb"(?s)\w\(.*\)", b"", re.sub(rb"'[^']*'|\[[^]]*\]", b"", formula[:1000]))
    return bool(_NUMERIC_FUNCTION.match(formula) or re.search(rb".[-+*/^]|^=?[0-9.]+$", outside_calls))


def _fault(attributes: bytes, saved: bytes) -> str:
    cell = re.search(rb'\br="(\w+)"', attributes)
    return (
        f"cell {cell[1].decode() if cell else '?'}: has a formula but no saved value, so it would read as "
        f"{'zero' if saved else 'missing'}. Open the workbook in a spreadsheet program, "
        "recalculate it and save it again."
    )
