"""A chart of each population, drawn by the spreadsheet from its cells, so that it follows a correction."""

from typing import Any

from viability._base.text import counted
from viability.report.review.words import name_of, noun_of
from viability.report.workbook.contents import Contents
from viability.report.workbook.sheet import write_text
from viability.report.workbook.tracing import Traced
from viability.report.workbook.working import Years

CHARTS = "Charts"
_MOST_CHARTS = 400
"""More would make a workbook that is slow to open."""
_ROWS_EACH, _ON_A_PAGE = 15, 3
_BLUE, _GREY, _GREEN = "#1F4E79", "#8C8C8C", "#2E7D32"


def write_charts(book: Any, contents: Contents, years: Years) -> None:
    sheet, bold = book.get_worksheet_by_name(CHARTS), book.add_format({"bold": True})
    sheet.hide_gridlines(2)
    sheet.set_portrait()
    drawn = [each for each in contents.populations if each.population["last_year"]]
    for place, each in enumerate(drawn[:_MOST_CHARTS]):
        # In a cell, where it can be searched for. XlsxWriter takes some titles of charts for formulas.
        title = ", ".join(filter(None, [name_of(each.population), each.population["esu"]]))
        write_text(sheet, place * _ROWS_EACH, 0, title, bold)
        options = {"description": f"The yearly values and smoothed path of {title}, from the sheet Years."}
        sheet.insert_chart(place * _ROWS_EACH + 1, 0, _chart(book, each, years), options)
    n_drawn = min(len(drawn), _MOST_CHARTS)
    sheet.set_h_pagebreaks([place * _ROWS_EACH for place in range(_ON_A_PAGE, n_drawn, _ON_A_PAGE)])
    if n_more := len(drawn) - n_drawn:
        said = f"There is no room for the charts of {counted(n_more, 'more population')}. Ask for a workbook of fewer."
        write_text(sheet, n_drawn * _ROWS_EACH, 0, said, bold)


def _chart(book: Any, each: Traced, years: Years) -> Any:
    chart = book.add_chart({"type": "scatter", "subtype": "straight_with_markers"})

    def add(key: str, name: str, line: dict[str, object], marker: dict[str, object]) -> None:
        cells = {"categories": f"={years.cells('year', each)}", "values": f"={years.cells(key, each)}"}
        chart.add_series({"name": name, "line": line, "marker": marker, **cells})

    dots = {"type": "circle", "size": 5, "fill": {"color": _BLUE}, "border": {"color": _BLUE}}
    add("value", "Value for the year", {"none": True}, dots)
    if any(year["smoothed"] for year in each.years):
        add("smoothed", "Smoothed path", {"color": _GREY, "width": 1.75}, {"type": "none"})
    if each.population["is_comparable"] and any(year["goal"] for year in each.years):
        add("goal", "Goal", {"color": _GREEN, "width": 1.25, "dash_type": "dash"}, {"type": "none"})
    first, last = each.years[0]["year"] - 1, each.years[-1]["year"] + 1
    unit = 1 if last - first <= 12 else 5 if last - first <= 70 else 20
    chart.set_x_axis({"min": first - first % unit, "max": last, "major_unit": unit, "num_format": "0"})
    is_index = each.population["basis"] == "index"
    chart.set_y_axis(
        {
            "name": "Index" if is_index else noun_of(each.population).capitalize(),
            "name_font": {"bold": False},
            "min": 0,
            "num_format": "General",
            "major_gridlines": {"visible": True, "line": {"color": "#E5E5E5"}},
        }
    )
    chart.set_title({"none": True})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 700, "height": 270})
    return chart
