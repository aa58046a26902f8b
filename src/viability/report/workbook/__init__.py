"""A stored review as a workbook for a colleague to check. XlsxWriter is imported only when one is written."""

from pathlib import Path

from viability.report.page import Choice
from viability.report.workbook.contents import read_contents
from viability.report.workbook.destination import check_destination, save
from viability.store.database import Database

__all__ = ["check_destination", "write_workbook"]


def write_workbook(database: Database, choice: Choice, path: Path) -> Path:
    from viability.report.workbook.book import workbook_of

    check_destination(path)
    with database.reading() as connection:
        contents = read_contents(connection, choice)
    save(workbook_of(contents), path)
    return path
