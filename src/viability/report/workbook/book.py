"""The workbook's sheets, in order."""

import io

import xlsxwriter

from viability.model.workbook import COUNTS_SHEET
from viability.report.workbook.about import ABOUT, TITLE, write_about
from viability.report.workbook.charts import CHARTS, write_charts
from viability.report.workbook.contents import Contents
from viability.report.workbook.counts import QUERIES, write_counts, write_queries
from viability.report.workbook.destination import UNSEALED
from viability.report.workbook.totals import TOTALS, write_totals
from viability.report.workbook.working import ANSWERS, BROODS, YEARS, write_working


def workbook_of(contents: Contents) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": TITLE, "created": contents.review.run["created_at"]})
        book.set_custom_property("Seal", UNSEALED)
        for name in (ABOUT, COUNTS_SHEET, QUERIES, CHARTS, ANSWERS, YEARS, BROODS, TOTALS):
            sheet = book.add_worksheet(name)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
        write_about(book, contents)
        write_queries(book, contents)
        years = write_working(book, contents, *write_counts(book, contents))
        write_totals(book, contents, years)
        write_charts(book, contents, years)
    return content.getvalue()
