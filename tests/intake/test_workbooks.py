import datetime
import io
import zipfile

import openpyxl
import polars as pl
import pytest
import xlwt

from tests.support.commands import ask
from viability import intake
from viability._errors import ViabilityError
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
    assert "Total, Harvest, Notes" in source.reading[0]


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
