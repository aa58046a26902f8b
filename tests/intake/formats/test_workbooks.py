import datetime
import io
import re
import zipfile

import openpyxl
import polars as pl
import pytest
import xlsxwriter
import xlwt

from tests.support.commands import ask
from viability import intake
from viability._base.errors import ViabilityError
from viability._settings.load import LoadSettings

LONG = [["stock", "year", "count"], ["Alder", 2001, 1 / 3], ["Alder", 2002, 1.234]]


def xlsx(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def xls(rows):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Counts")
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(content)
    return content.getvalue()


def parquet(rows):
    content = io.BytesIO()
    pl.DataFrame(rows[1:], rows[0], orient="row").write_parquet(content)
    return content.getvalue()


@pytest.mark.parametrize("content", [xlsx(Data=LONG), xls(LONG), parquet(LONG)], ids=["xlsx", "xls", "parquet"])
def test_numbers_keep_every_digit(read, content):
    assert read(content).rows.select("stock", "year", "count").rows() == [tuple(row) for row in LONG[1:]]


def test_late_text_and_dates_in_a_sheet(read):
    rows = [[], ["Title"], LONG[0], *([f"S{n}", datetime.date(2001, 9, 1), n] for n in range(2000)), ["Z", 2001, "<5"]]
    found = read(xlsx(Data=rows)).rows
    assert found.select("sheet", "source_row", "count_text").row(-1) == ("Data", 2004, "<5")
    assert found["count"].is_nan().sum() == 1 and set(found["year"]) == {2001}


def test_a_sheet_for_each_stock(read):
    one = [["Year", "Escapement"], [2001, 5], [2002, 6]]
    source = read(xlsx(Total=one, Alder=one, Birch=one, Harvest=one, Notes=[["Counted on foot."]]))
    assert source.rows["stock"].to_list() == ["Alder", "Alder", "Birch", "Birch"]
    assert "Total, Harvest, Notes" in " ".join(source.reading)


def test_several_sheets_of_many_stocks_need_a_choice(read):
    content = xlsx(Draft=LONG, Final=LONG)
    with pytest.raises(ViabilityError, match="--sheet Draft --sheet Final"):
        read(content)
    assert set(read(content, sheet="final").rows["sheet"]) == {"Final"}
    with pytest.raises(ViabilityError, match="has no sheet 'Last'"):
        read(content, sheet="Last")


def test_limits_hold_for_compressed_workbooks(read):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["ALL1000000"] = "stock", 1
    book.save(content)
    with pytest.raises(ViabilityError, match="has over 50,000,000 cells"):
        read(content.getvalue())
    content = io.BytesIO(xlsx(Data=LONG))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(2_000_000))
    with pytest.raises(ViabilityError, match="unpacks to over 1 MB"):
        read(content.getvalue(), max_file_megabytes=1)


def test_a_formula_without_its_value_is_not_a_missing_count(read):
    with pytest.raises(ViabilityError, match="cell C4: has a formula but no saved value"):
        read(xlsx(Data=[*LONG, ["Alder", 2003, "=C2+C3"]]))


def written(**sheets):
    """As a program writes it that stores 0 for each formula, unless given (formula, value)."""
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    sheet.write(row, column, *((cell[0], None, cell[1]) if isinstance(cell, tuple) else (cell,)))
    return content.getvalue()


YEARS = [LONG[0], *(["Alder", year, 5] for year in range(2001, 2011))]


def test_a_formula_that_was_never_calculated_is_not_a_zero(read):
    with pytest.raises(ViabilityError, match=r"sheet Data, cell C12: .* would read as zero.*recalculate"):
        read(written(Data=[*YEARS, ["Alder", 2011, "=C2*2"]]))
    assert read(written(Data=[*YEARS, ["Alder", 2011, ("=C2*2", 10)], ["Alder", 2012, 0]])).rows["count"].to_list()[
        -2:
    ] == [10, 0]


@pytest.mark.parametrize("fault", [["=1+1"], [None] * 3000 + ["stray"]], ids=["formula", "stray cell"])
def test_a_fault_on_one_sheet_is_named_and_spares_the_others(read, fault):
    source = read(written(Counts=YEARS, Notes=[["Counted on foot"], fault]))
    assert source.rows.height == 10
    assert "not read: counts.csv, sheet Notes" in " ".join(source.reading)
    rival = written(Draft=YEARS, Final=[*YEARS, fault])
    with pytest.raises(ViabilityError, match=r"sheet Final.*give --sheet Draft"):
        read(rival)
    assert read(rival, sheet="Draft").rows.height == 10


def test_a_newer_kind_of_error_spoils_only_its_cell(read):
    found = read(written(Data=[*YEARS, ["Alder", 2011, ("=A1:A3", "#SPILL!")]])).rows
    assert found["count"].is_nan().to_list() == [False] * 10 + [True]


@pytest.mark.parametrize("make", [lambda rows: written(Data=rows), parquet], ids=["xlsx", "parquet"])
def test_the_size_limit_counts_text_as_often_as_it_is_used(read, make):
    content = make([[*LONG[0], "note"], *([f"S{n}", 2001, n, "x" * 20_000] for n in range(100))])
    with pytest.raises(ViabilityError, match="unpacks to over 1 MB"):
        read(content, max_file_megabytes=1)
    assert read(content, max_file_megabytes=3).rows.height == 100


@pytest.mark.parametrize(
    ("name", "options", "refusal"),
    [
        ("uncalculated_formulas.xlsx", {}, "recalculate"),
        ("spill_on_notes_sheet.xlsx", {}, None),
        ("stray_cell_on_notes_sheet.xlsx", {"sheet": "Counts"}, None),
        ("repeated_long_note.parquet", {}, "unpacks to over"),
    ],
)
def test_containers_that_were_misread(read, shared, name, options, refusal):
    content = (shared / "data/misread" / name).read_bytes()
    if refusal:
        with pytest.raises(ViabilityError, match=refusal):
            read(content, **options)
    else:
        assert read(content, **options).rows["count"].count() == 20


def test_each_code_page_that_is_offered_reads_the_file(read, shared):
    content = (shared / "data/misread/one_odd_byte.csv").read_bytes()
    with pytest.raises(ViabilityError, match="--encoding cp1252") as refusal:
        read(content)
    for code_page in re.findall(r"--encoding (\w+)", str(refusal.value)):
        assert read(content, encoding=code_page).rows.height == 21


def test_a_folder(tmp_path):
    for name, content in {
        "a.xlsx": xlsx(Data=LONG),
        "b.parquet": parquet(LONG),
        "README.txt": b"",
        "map.png": b"",
    }.items():
        (tmp_path / name).write_bytes(content)
    sources = intake.read_sources([str(tmp_path)], LoadSettings())
    assert [source.name for source in sources] == ["a.xlsx", "b.parquet"]
    assert "Left out of its folder: README.txt, map.png." in sources[0].reading


def test_broken_files_get_one_line_and_change_nothing(viability, example, folder):
    before = example.read_bytes()
    whole = [xlsx(Data=LONG), xls(LONG), parquet(LONG)]
    for content in (
        b"",
        bytes(range(256)),
        b"stock,year,count\nA,2001,5\nA,20",
        *(each[:-400] for each in whole[::2]),
        whole[1][:2000],
    ):
        (folder / "broken").write_bytes(content)
        last_line = viability("load", "broken", code=1).err.splitlines()[-1]
        assert last_line.startswith("Error: broken"), content[:20]
    assert example.read_bytes() == before


def test_a_dry_run_shows_what_a_load_stores(viability, folder):
    (folder / "wide.csv").write_text("Year,Alder,Birch,Total\n2001,1,2,3\n[2002],4,5,9\n")
    shown = viability("load", "wide.csv", "--dry-run").out
    assert not (folder / "viability.duckdb").exists()
    viability("load", "wide.csv")
    assert all(line in shown for line in ask("SELECT reading FROM source_files").item().splitlines())
    assert ask("SELECT count FROM counts WHERE is_provisional ORDER BY 1")["count"].to_list() == [4, 5]


def test_thousands_typed_with_a_point_among_numbers_are_not_decimals(read, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "typed.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([("year", "count"), (2001, 870), (2002, "1.233"), (2003, 940)]):
            sheet.write_row(at, 0, row)
    content = (tmp_path / "typed.xlsx").read_bytes()
    with pytest.raises(ViabilityError, match="--decimal-mark"):
        read(content)
    assert read(content, decimal_mark=",").rows["count"].to_list() == [870, 1233, 940]
