import csv
import hashlib
import io
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from viability._base.errors import ViabilityError
from viability.intake.formats import delimited

HEADER = "stock,year,count\n"


def counts(source):
    return source.rows.select("stock", "year", "count").rows()


@given(
    values=st.lists(st.none() | st.integers(0, 10**9).map(lambda n: n / 100), min_size=1, max_size=6),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    marks=st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), ("\xa0", ",")]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    n_titles=st.integers(0, 2),
)
def test_any_dialect_reads_back(read, values, separator, encoding, line_end, marks, quoting, n_titles):
    swap = dict(zip(b",.", marks, strict=True))
    text = io.StringIO(newline="")
    writer = csv.writer(text, delimiter=separator, lineterminator=line_end, quoting=quoting)
    writer.writerows([["Spawner survey; all years"]] * n_titles + [[" YEAR", "Stock ", "Count"]])
    for year, value in enumerate(values, 1990):
        writer.writerow([year, "Rivière Bleue", "NA" if value is None else f"{value:,.2f}".translate(swap)])
    source = read(text.getvalue().encode(encoding))
    assert counts(source) == [("Rivière Bleue", year, value) for year, value in enumerate(values, 1990)]
    assert source.rows["source_row"][0] == n_titles + 2


def test_rows_are_numbered_as_in_an_editor_and_omissions_are_told(read):
    text = (
        "Counts\n\nstock,year,count,frac_wlid\n"
        'Alder,1990,5,"two\nlines"\n,,,\nstock,year,count,frac_wlid\nAlder,1991,6,\nSource: survey crew\n'
    )
    source = read(text)
    assert source.rows["source_row"].to_list() == [4, 8]
    assert source.sha256 == hashlib.sha256(text.encode()).hexdigest()
    assert source.reading == (
        "2 rows, of 1 stock, in 1990 to 1991: 'Alder'.",
        "Columns left out: 'frac_wlid' (meant as frac_wild?).",
        "Rows left out, above the header: 1.",
        "Rows left out, repeating the header: 7.",
        "Rows left out, holding only a note: 9.",
        "Text in UTF-8, separated by commas.",
        "One row per stock and year.",
        "Columns: stock, year, count.",
        "Numbers are read with a decimal point.",
    )


@pytest.mark.parametrize("text", ["", "NA", "n/a", "-", "-99", "-99.0", "-999"])
def test_missing_counts(read, text):
    assert counts(read(f"{HEADER}A,1990,{text}\n")) == [("A", 1990, None)]


@pytest.mark.parametrize("text", ["<5", "NaN", "inf", "1e999", "12 fish", "1 2", "5%", "1.2.3", "#DIV/0!"])
def test_text_in_a_count_is_unreadable_not_missing(read, text):
    row = read(f"{HEADER}A,1990,{text}\n").rows.row(0, named=True)
    assert math.isnan(row["count"])
    assert row["count_text"] == text


def test_noaa_headers_and_its_missing_run(read):
    source = read(
        "POPULATION_NAME,COMMON_POPULATION_NAME,RUN_TIMING,BROOD_YEAR,NUMBER_OF_SPAWNERS,FRACWILD,AGE_3_RETURNS\n"
        "Long name,Alder,-99,1995.0,1e3,45%,-99\n"
    )
    columns = ("stock", "run_timing", "year", "count", "frac_wild", "age_3")
    assert source.rows.select(columns).rows() == [("Alder", "", 1995, 1000, 0.45, None)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (HEADER + 'A,1990,"1,234"\nA,1991,870\n', [1234, 870]),
        (HEADER + "A,1990,1.234\nA,1991,2.345\n", [1.234, 2.345]),
        ("stock;year;count\nA;1990;1.234\nA;1991;8,5\n", [1234, 8.5]),
        ("stock;year;count\nA;1990;1,234\nA;1991;0,125\n", [1.234, 0.125]),
    ],
)
def test_the_file_shows_its_decimal_mark(read, text, expected):
    assert read(text).rows["count"].to_list() == expected


@pytest.mark.parametrize(
    ("text", "with_comma"),
    [
        ("stock;year;count\nA;1990;1.234\n", 1234),
        ("stock\tyear\tcount\nA\t1990\t1,234\n", 1.234),
        (HEADER + "A,1990,1.234\nA,1991,870\n", 1234),
        (HEADER + 'A,1990,"1,234"\nA,1991,"2,345"\nA,1992,"3,45"\n', 1.234),
    ],
)
def test_a_doubtful_decimal_mark_needs_the_setting(read, text, with_comma):
    with pytest.raises(ViabilityError, match=r"counts.csv, row 2: the count '1.234'.*--decimal-mark"):
        read(text)
    assert read(text, decimal_mark=",").rows["count"][0] == with_comma


def test_other_code_pages_need_the_setting(read):
    content = (HEADER + "Амур,1990,5\n").encode("cp1251")
    with pytest.raises(ViabilityError, match=r"row 2.*--encoding"):
        read(content)
    assert counts(read(content, encoding="cp1251")) == [("Амур", 1990, 5)]


@pytest.mark.parametrize(
    ("rows", "faulty"),
    [
        ("A,1990,5,1\nA,1991,1,234,1\n", [3]),
        ("A,1990,5,\nA,1991,1,234,\nA,1992,6,\n", [3]),
        ("A,1990,5,\nA,1991,0.5\n", [3]),
        ("A,1990,5,1,\nA,1991,6,1,\n", []),
        ("A,1990,5,1\nA,1991,6\n", []),
    ],
)
def test_shifted_or_cut_rows_are_marked(read, rows, faulty):
    source = read("stock,year,count,frac_wild\n" + rows)
    assert source.rows.drop_nulls("row_fault")["source_row"].to_list() == faulty


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (",,\n", "only empty cells"),
        (HEADER, "no rows under it"),
        (b"PK\x03\x04abc", "workbook"),
        (bytes(range(256)), "binary data"),
        ("<!DOCTYPE html><html>", "web page"),
        ("stock,yeer,cuont\nA,1,2\n", r"row 1: has no year column.*'cuont' \(meant as count\?\)"),
        ("stock,year,count,frac_wild\nA,1990,5,1\nA,1991,12", "row 3: the file ends in the middle of this row"),
        ("stock,year,count,Count\nA,1990,1,2\n", "both 'count' and 'Count'"),
        (HEADER + 'A,1990,"5\nA,1991,6\n', "row 2: a quotation mark is unmatched"),
        ('stock,year,count,note\nA,1990,5,"\nA,1991,6,"\n', "row 2: a quoted cell runs on to row 3"),
        ((HEADER + "Rivière,1990,5\n").encode() + b"Rivi\xe8re,1991,6\n", "row 3: is not UTF-8"),
        (HEADER + "," * 3000, "has over 2,000 columns"),
    ],
)
def test_refusals_name_the_file_and_the_cause(read, content, message):
    with pytest.raises(ViabilityError, match=f"^counts.csv.*{message}"):
        read(content)


@pytest.mark.parametrize("ending", ["", "\n", "\r\n\r\n"])
@pytest.mark.parametrize("piece", [0, 7, 20])
def test_long_text_split_in_pieces_keeps_its_rows(monkeypatch, ending, piece):
    text = 'stock,year,count\r\r\nA,1990,5\n\n"B\r\nC",1991,6\rD,1992,7\r\nE,1993,8' + ending
    whole = delimited.grid_from_text(text, "file")
    monkeypatch.setattr(delimited, "_PIECE_CHARACTERS", piece)
    pieced = delimited.grid_from_text(text, "file")
    assert pieced.cells["row"].to_list() == [1, 2, 4, 6, 7]
    assert pieced.cells.equals(whole.cells)
    assert pieced.unterminated_row == (None if ending else 7)
