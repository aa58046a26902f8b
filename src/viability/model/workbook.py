"""What the writer of a workbook to check and the reader of its corrections agree on."""

import re
from typing import NamedTuple

COUNTS_SHEET = "Counts"
POPULATION, YEAR, COUNT, WILD_SHARE = "Population", "Year", "Count", "Wild share"
CORRECTED, REASON = "corrected_count", "correction_reason"
KEY = "viability_key"
"""Its header also tells such a workbook from any other."""

_NUMBER = r"[0-9]+(?:\.[0-9]+)?(?:e[-+][0-9]+)?"
_KEY = re.compile(rf"k([0-9]{{1,18}})/([0-9]{{1,4}})/({_NUMBER})/({_NUMBER})?")


class CountKey(NamedTuple):
    """Which count a row shows, and what it showed when it was written. It moves with its row when that is sorted."""

    stock_id: int
    year: int
    written_count: float
    wild_share: float | None

    @property
    def text(self) -> str:
        share = "" if self.wild_share is None else repr(abs(self.wild_share))
        return f"k{self.stock_id}/{self.year}/{abs(self.written_count)!r}/{share}"

    @classmethod
    def of(cls, text: str) -> "CountKey | None":
        """None if it is not one."""
        if not (found := _KEY.fullmatch(text)):
            return None
        return cls(int(found[1]), int(found[2]), float(found[3]), float(found[4]) if found[4] else None)
