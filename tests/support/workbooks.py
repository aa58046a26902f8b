"""A workbook to check, as a colleague handles it."""

import openpyxl

from tests.support import entries
from viability._settings import with_changes
from viability.pipelines import loading
from viability.quality.suites import previewing
from viability.store import loads


def sheet_rows(book, name):
    """Each row's cells, by header."""
    header, *rows = book[name].iter_rows()
    return [{title.value: cell for title, cell in zip(header, row, strict=True)} for row in rows]


def sheet_values(book, name):
    return [{title: cell.value for title, cell in row.items()} for row in sheet_rows(book, name)]


def edit_counts(path, out, changes):
    """``changes`` has the new cells of each population and year. The formulas lose their saved values."""
    book = openpyxl.load_workbook(path)
    rows = {(row["Population"].value, row["Year"].value): row for row in sheet_rows(book, "Counts")}
    for place, cells in changes.items():
        for title, value in cells.items():
            rows[place][title].value = value
    book.save(out)
    return out


def load_files(*files, replace=False, database=entries.DATABASE, **options):
    """As the flow does, with no Prefect server. Gives what it would print."""
    settings = with_changes(entries.QUICK, {f"load.{name}": given for name, given in options.items()})
    database.prepare()
    present, said = loads.read_present(database), []
    with previewing():
        sources = loading.read_aloud(list(map(str, files)), settings.load, said.append)
        checked = loading.check_load(sources, present, settings, replace)
    if parts := checked.parts():
        loads.write_load(database, present.load_id, {"replaces_all": replace}, parts)
    return "\n".join([*said, checked.description(database.path, present.load_id + 1)])
