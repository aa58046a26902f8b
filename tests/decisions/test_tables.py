from pathlib import Path

import pytest
import xlsxwriter

from tests.support.commands import ask
from tests.support.decisions import command, decide

pytestmark = pytest.mark.usefixtures("reviewed")


def record(text, *options, code=0):
    Path("table.csv").write_text(text)
    return command("decide", "table", "table.csv", *options, code=code)


def sample(shared, name):
    text = (shared / f"data/misread_again/decisions_{name}.csv").read_text()
    return text.replace("Stable", "Alder").replace("Typo up", "Birch")


def excluded():
    return ask("FROM counts WHERE is_excluded ORDER BY year")["year"].to_list()


@pytest.mark.parametrize(
    ("name", "years"), [("title", [2015]), ("year_float", [2015]), ("short_range", [2015, 2016, 2017])]
)
def test_titles_and_years_are_read_as_people_write_them(shared, name, years):
    record(sample(shared, name))
    assert excluded() == years


def test_rows_that_contradict_each_other_are_refused(shared):
    assert "row 3: An earlier row already rates" in record(sample(shared, "conflict"), code=1).err
    both = "kind,name,reason\nprefer,Cedar [redds],a\nprefer,Cedar [weir],b\n"
    assert "row 3: An earlier row prefers" in record(both, code=1).err
    assert ask("FROM analyst_decisions").is_empty()


def test_a_short_range_may_cross_a_century_but_is_not_a_month():
    for years in ("2015-03", "2017-2015", "2015-7"):
        assert "is not a year" in decide("exclude", "Alder", "--year", years, code=1).err
    decide("exclude", "Alder", "--year", "1998-01")
    assert excluded() == [2000, 2001]


def test_where_units_marks_and_notes():
    text = (
        "kind,name,year*,reason,Agreed by\n,,(yyyy),,\nexclude,Alder*,2015 a/,flood,Ann\nexclude,Alder,2016,fire,\n"
        "* The upper river\n"
    )
    assert "'Agreed by' is no column" in record(text, code=1).err
    assert "not meeting that condition: 4" in record(text, "--where", "Agreed_by = 'Ann'").out
    assert excluded() == [2015]


@pytest.mark.parametrize("text", ["{}note;Birch;odd\n", "note,Birch,odd\n{}"])
def test_a_decision_is_never_passed_over_as_a_title_or_a_note(text):
    assert "is not a whole decision" in record(text.format("kind,name,reason\nnote,Alder,odd\n"), code=1).err


def test_a_workbook_gives_the_sheet_that_is_named():
    with xlsxwriter.Workbook("book.xlsx") as book:
        book.add_worksheet("About").write(0, 0, "Our decisions")
        for year in (2014, 2015):
            sheet = book.add_worksheet(f"In {year}")
            sheet.write_row(0, 0, ("kind", "name", "year", "reason"))
            sheet.write_row(1, 0, ("exclude", "Alder", year, "flood"))
    assert "Give --sheet one of" in command("decide", "table", "book.xlsx", code=1).err
    command("decide", "table", "book.xlsx", "--sheet", "In 2015")
    assert excluded() == [2015]
    assert "Leave out --sheet" in record("kind,name,reason\nnote,Alder,odd\n", "--sheet", "A", code=1).err
