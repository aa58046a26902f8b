"""The breaks in each unit's counts, such as a change of survey or a jump."""

from collections import defaultdict

from viability._base.flags import Flag
from viability._base.rows import Row
from viability.assess.series.panel import Panel
from viability.patterns import breaks


def breaks_by_unit(panel: Panel) -> dict[int, list[tuple[Flag, Row]]]:
    """By unit id, each break's flag and facts. Found afresh, since a load's findings may use later years."""
    series = panel.counts.select("year", "count", *breaks.DESCRIPTIONS, stock_id="unit_id").sort("stock_id", "year")
    found: dict[int, dict[tuple[int, Flag], Row]] = defaultdict(dict)
    for flag, rows in breaks.beyond_limits(series):
        for row in rows.iter_rows(named=True):
            found[row["stock_id"]][row["year"], flag] = row
    return {unit: [(key[1], rows[key]) for key in sorted(rows)] for unit, rows in found.items()}
