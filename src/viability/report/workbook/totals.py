"""The yearly totals. One is a formula where every member was counted, and is in the workbook."""

from typing import Any

from viability._base.text import counted
from viability.model.formats import percent_of
from viability.model.totals import TotalYearRow, is_mostly_filled
from viability.report.workbook.contents import Contents
from viability.report.workbook.sheet import DECIMAL, TEXT, WHOLE, Cell, Column, Formula, Table
from viability.report.workbook.working import Years

TOTALS = "Totals"
_COLUMNS = {
    "esu": Column("ESU", 34, style=TEXT),
    "name": Column("Total of", 36, style=TEXT),
    "year": Column("Year", 7),
    "total": Column("Total", 12, DECIMAL),
    "goal": Column("Goal", 10, WHOLE),
    "n_counted": Column("Members counted", 11),
    "n_members": Column("Members", 11),
    "remarks": Column("Remarks", 100, style=TEXT),
}
_LONGEST_FORMULA = 8_000  # characters, just under Excel's limit


def write_totals(book: Any, contents: Contents, years: Years) -> None:
    table = Table(book, TOTALS, _COLUMNS, 3)
    counted_years = {
        (each.population["population_id"], year["year"])
        for each in contents.populations
        for year in each.years
        if year["counted"] is not None
    }
    for series in contents.review.totals.values():
        members = [each["population_id"] for each in series.members if each["population_id"] in years.rows]
        for year in series.years if members else ():
            rows = [years.rows[each][year["year"]] for each in members if (each, year["year"]) in counted_years]
            total, remarks = _total(year, [years.table.cells("value", [row]) for row in rows])
            table.add(
                esu=year["esu"],
                name=year["name"],
                year=year["year"],
                total=total,
                goal=year["goal"],
                n_counted=year["n_counted"],
                n_members=year["n_members"],
                remarks=remarks,
            )
    if table.next_row == 2:
        table.add(remarks="None of these populations is in a total.")


def _total(year: TotalYearRow, cells: list[str]) -> tuple[Cell, str]:
    if (total := year["total"]) is None:
        return None, "No member was counted."
    if n_missing := year["n_members"] - year["n_counted"]:
        share = percent_of(year["share_filled"])
        filled = f"It fills in {counted(n_missing, 'member')} without a count, usually {share} of the fish"
        return total, filled + (", so the review's answers leave it out." if is_mostly_filled(year) else ".")
    if len(cells) < year["n_members"]:
        return total, "Some of its members are not in this workbook, so it does not follow a correction."
    if len(text := "+".join(cells)) > _LONGEST_FORMULA:
        return total, "It has too many members for a formula, so it does not follow a correction."
    return Formula(text, total), ""
