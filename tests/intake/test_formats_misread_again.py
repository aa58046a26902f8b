"""Formats and known layouts that were refused or misread."""

import io

import polars as pl
import pytest
import xlsxwriter

from tests.support.plans import goals_of
from viability import Settings, ViabilityError, intake, quality
from viability._base.tidy import COUNTS
from viability.assess import goal_warnings
from viability.intake.formats.delimited import grid_from_text


@pytest.fixture
def case(read, shared):
    return lambda name: read((shared / "data/misread_again" / name).read_bytes())


def workbook(**sheets):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 1, row)
    return content.getvalue()


def test_a_column_of_formulas_is_left_out_with_a_warning(case):
    source = case("formula_total_column.xlsx")
    assert set(source.rows["stock"]) == {"Ash Creek", "Birch Creek", "Cedar Creek", "Dogwood Creek"}
    assert source.rows["count"].count() == 80
    (warning,) = (line for line in source.reading if line.startswith("Warning: "))
    assert "'Survey Index' from cell F2" in warning


@pytest.mark.parametrize("header", ["Total", "Total spawners", "Both", None])
def test_formulas_saved_as_zeros_are_left_out_too(read, header):
    source = read(workbook(Data=[["Year", header, "Ash", "Elm"], *([2001 + n, "=D2+E2", 5, 7] for n in range(9))]))
    assert set(source.rows["stock"]) == {"Ash", "Elm"}
    assert any("cell C2 down is left out" in line for line in source.reading)


@pytest.mark.parametrize(
    "rows",
    [
        [["Year", "Ash", "Elm"], [2001, 5, 6], [2002, 5, "=1+1"], [2003, 5, "=1+1"]],
        [["Year", "Ash", "Elm"], [2001, 5, None], [2002, 5, "=1+1"]],
        [["Year", "Redds", "Count"], [2001, 5, "=C2*2"], [2002, 5, "=C3*2"]],
        [["Year", "Ash"], [2001, "=1+1"], [2002, "=1+1"]],
        [["Stock", 2001, 2002, 2003], ["Ash", 5, 6, "=1+1"], ["Elm", 5, 6, "=1+1"]],
    ],
)
def test_formulas_that_are_counts_are_refused(read, rows):
    with pytest.raises(ViabilityError, match="has a formula but no saved value"):
        read(workbook(Data=rows))


@pytest.mark.parametrize("name", ["r_backslash_quotes.csv", "r_row_names.csv"])
@pytest.mark.parametrize("separator", [b";", b",", b"\t", b" "])
def test_what_r_writes_is_read(read, shared, name, separator):
    rows = read((shared / "data/misread_again" / name).read_bytes().replace(b";", separator)).rows
    assert dict(rows["stock"].value_counts().rows()) == {"Millweir": 20, "Longpool": 20}
    assert rows.filter(stock="Longpool", year=2024)["count"].item() == 43


@pytest.mark.parametrize(
    "text",
    [
        "site year count\n1 Ash 2001 5\n2 Ash 2002 6\n3 Elm 2001 7\n4 Elm 2002 8\n",
        '"stock","2001","2002"\n"Ash",5,6,\n"Elm",7,8,\n',
        'stock,2001,2002,note\nAsh,5,6,"C:\\"\nElm,7,8,\n',
    ],
)
def test_row_names_of_each_kind_and_their_lookalikes(read, text):
    found = read(text).rows.select("stock", "year", "count").sort("count").rows()
    assert found == [("Ash", 2001, 5), ("Ash", 2002, 6), ("Elm", 2001, 7), ("Elm", 2002, 8)]


@pytest.mark.parametrize("text", ['"Ash","Elm"\n"2001",5,7\n"2002",6,8\n', '"2001","2002"\n"Ash",5,6\n"Elm",7,8\n'])
def test_years_or_stocks_as_row_names_are_kept_as_write_csv_has_them(text):
    assert grid_from_text(text, "r.csv").cells.equals(grid_from_text('"",' + text, "r.csv").cells)


def test_a_rejected_estimate_does_not_replace_a_null_record(case):
    rows = case("cax_null_record.csv").rows
    assert rows.filter(pl.col("count").is_null()).select("stock", "year").rows() == [
        ("Rejected (PopID 2)", 2023),
        ("Rejected (PopID 2)", 2024),
    ]


def test_a_tributarys_null_record_spares_the_whole(read):
    text = "PopID,SpawningYear,PopFit,BestValue,NullRecord,NOSAIJ,pHOSej\n"
    text += "1,2001,Portion,Yes,Yes,,\n1,2001,Same,No,No,9,0.5\n"
    source = read(text)
    assert source.rows["count"].to_list() == [9]
    assert "Columns left out: 'pHOSej'." in source.reading


def test_wild_counts_keep_their_share_and_escapement_is_named(case):
    source = case("cax_null_record.csv")
    assert source.rows.filter(stock="Hatchery (PopID 3)")["frac_wild", "is_wild_only"].unique().rows() == [(0.2, True)]
    assert "For 3 stocks, the count is from NOSAIJ: wild spawners only, with jacks." in source.reading
    assert any("escapement and not spawners (Dam (PopID 4))" in line for line in source.reading)


def test_recruits_are_named_by_population(case):
    rows = case("cax_recruits.csv").rows
    assert dict(rows["stock"].value_counts().rows()) == {"Pop1 (PopID 1)": 20, "Pop2 (PopID 2)": 20}
    assert rows["count", "recruits", "frac_wild"].row(0) == (780, 851, pytest.approx(1 - 72 / 780))


RECRUITS = [
    ["PopID", "PopFit", "BroodYear", "BestValue", "NullRecord", "TotalSpawners", "Recruits"],
    [1, "Same", 2001, "No", "No", 5, 6],
    [1, "Same", 2001, "Yes", "No", 7, 8],
    [1, "Same", 2002, "Yes", "Yes", 0, 0],
    [1, "Same", 2002, "No", "No", 3, 4],
]


def test_recruits_heed_best_values_and_give_way_to_spawners(read):
    both = workbook(RperS=RECRUITS, NOSA=[["PopID", "SpawningYear", "NOSAIJ"], [1, 2001, 50]])
    assert read(both).rows["count"].to_list() == [50]
    for source in (read(both, sheet="RperS"), read(workbook(RperS=RECRUITS))):
        assert source.rows["count", "recruits"].rows() == [(7, 8), (None, None)]


def test_goals_match_names_without_their_numbers(case, shared):
    settings = Settings()
    rows, _ = quality.check_rows(
        intake.identify([case("cax_null_record.csv")], pl.DataFrame(), settings.load), settings.load
    )
    goals = goals_of(*pl.read_csv(shared / "data/misread_again/cax_goals.csv").to_dicts())
    assert not list(goal_warnings(rows.select(COUNTS.names()), goals, settings))
