import csv
import io
import math

import openpyxl
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from viability import quality
from viability._base.errors import ViabilityError

YEARS = (2001, 2002, 2003)
NAMES = ("Warm Springs", "Rivière Bleue")


def counts(source):
    return sorted(source.rows.select("stock", "year", "count").rows(), key=lambda row: row[:2])


def laid_out(table, layout):
    if layout == "long":
        return [["Stock", " YEAR", "count*"], *([name, year, table[name, year]] for name, year in table)]
    if layout == "stocks across":
        return [["Year", *NAMES], *([year, *(table[name, year] for name in NAMES)] for year in YEARS)]
    years = YEARS if layout == "years rising" else YEARS[::-1]
    return [["River", *years], *([name, *(table[name, year] for year in years)] for name in NAMES)]


@given(
    values=st.lists(st.none() | st.integers(0, 10**8).map(lambda n: n / 100), min_size=5, max_size=5),
    layout=st.sampled_from(["long", "stocks across", "years rising", "years falling"]),
    form=st.sampled_from([",", ";", "\t", "|", "xlsx"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    marks=st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), (" ", ",")]),
    missing=st.sampled_from(["", "NA", "N/A", "-99", "-999", "-"]),
    has_title=st.booleans(),
    has_footnote=st.booleans(),
)
def test_any_layout_in_any_dialect_reads_back(
    read, values, layout, form, encoding, marks, missing, has_title, has_footnote
):
    truth = dict(zip([(name, year) for name in NAMES for year in YEARS], [12.5, *values], strict=True))
    swap = dict(zip(b",.", marks, strict=True))
    written = {key: missing if value is None else f"{value:,.2f}".translate(swap) for key, value in truth.items()}
    rows = (
        [["Spawner survey"], []] * has_title + laid_out(written, layout) + [[], ["* Foot surveys only"]] * has_footnote
    )
    if form == "xlsx":
        book, content = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        book.save(content)
        source = read(content.getvalue())
    else:
        text = io.StringIO(newline="")
        csv.writer(text, delimiter=form).writerows(rows)
        source = read(text.getvalue().encode(encoding))
    assert counts(source) == sorted((*key, value) for key, value in truth.items())


def test_totals_percentages_and_notes_are_not_stocks(read):
    source = read(
        "Year,Alder 1/,Birch*,Basin,Total,% Alder,Notes\n2001,1,2,3,3,33,dry\n2002,4,5,9,9,44,\n2003,7,8,15,15,47,\n"
        "Total,12,15,27,27,44,\n"
    )
    assert source.rows["stock"].unique().sort().to_list() == ["Alder", "Birch"]
    assert "Columns left out: 'Basin', 'Total', '% Alder', 'Notes'." in source.reading
    assert "Rows left out, holding totals: 5." in source.reading


@pytest.mark.parametrize("header", ["Year,Weir\n", "year,count\n", ""])
def test_the_file_names_a_lone_stock(read, header):
    text = header + "2001,5\n2002,6\n2003,7\n"
    assert counts(read(text)) == [("counts", 2001, 5), ("counts", 2002, 6), ("counts", 2003, 7)]
    assert read(text, name="Alder").rows["stock"].unique().to_list() == ["Alder"]


def test_columns_that_may_not_be_stocks_must_be_picked(read):
    text = "year,wolves,moose,kill rate\n2001,19,900,0.5\n2002,17,1000,0.6\n"
    with pytest.raises(ViabilityError, match=r"'kill rate' may not be a stock.*--count wolves --count moose"):
        read(text)
    assert counts(read(text, count="Moose")) == [("moose", 2001, 900), ("moose", 2002, 1000)]
    assert read(text, count=["wolves", "moose"]).rows.height == 4
    with pytest.raises(ViabilityError, match="has no column 'elk'"):
        read(text, count="elk")


def test_a_name_spread_over_columns_must_be_picked(read):
    rows = [f"{river},{reach},{year},5" for river in "AB" for reach in ("upper", "lower") for year in YEARS]
    text = "river,reach,year,count\n" + "\n".join(rows)
    with pytest.raises(ViabilityError, match=r"first\.\n  --stock river --stock reach\n"):
        read(text)
    assert read(text, stock=["river", "reach"]).rows["stock"].unique().sort()[0] == "A / lower"
    saved = [{"file": "count*.csv", "stock": ["river", "reach"]}, {"file": "other.csv", "year": "absent"}]
    assert read(text, sources=saved).rows["stock"].n_unique() == 4


@pytest.mark.parametrize(
    ("text", "year", "is_provisional"),
    [
        ("1995.0", 1995, False),
        ("[2015]", 2015, True),
        ("2015*", 2015, True),
        ("2001-07-15", 2001, False),
        ("7/15/2001", 2001, False),
        ("Nov 1974 - Apr 1975", 1975, False),
        ("[Nov 2014 - Apr 2015]", 2015, True),
        ("1974/75", 1975, False),
        ("1999-00", 2000, False),
    ],
)
def test_years(read, text, year, is_provisional):
    assert read(f"stock,year,count\nA,{text},5\n").rows.select("year", "is_provisional").rows() == [
        (year, is_provisional)
    ]


@pytest.mark.parametrize("text", ["1974-80", "1995.5", "the nineties"])
def test_a_period_is_not_a_year(read, text):
    assert math.isnan(read(f"stock,year,count\nA,1990,4\nA,{text},5\n").rows["year"][1])


def test_a_stray_year_or_word_is_a_finding_in_a_wide_file(check):
    rows, findings = check("river,2012,2013,2014,20015,2016,2017,2018\nA,1,<5,3,4,5,6,7\n")
    assert sorted(findings["rule"]) == ["impossible_year", "unreadable_count"]
    assert rows.filter(disposition="accepted")["count"].to_list() == [1, 3, 5, 6, 7]


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("count,frac_wild", "200,0.75"),
        ("count,frac_wild", "200,75%"),
        ("count,% wild", "200,75"),
        ("count,pHOS", "200,0.25"),
        ("count,Percent hatchery", "200,25"),
        ("Wild,Hatchery", "150,50"),
        ("count,hatchery_count", "200,50"),
    ],
)
def test_wild_shares(read, headers, cells):
    assert read(f"stock,year,{headers}\nA,2001,{cells}\n").rows.select("count", "frac_wild").rows() == [(200, 0.75)]


def test_a_percentage_that_looks_like_a_fraction_is_refused(read):
    text = "stock,year,count,percent_wild\nA,2001,5,0.8\n"
    with pytest.raises(ViabilityError, match="--share-units"):
        read(text)
    assert read(text, share_units="fraction").rows["frac_wild"].item() == 0.8


def test_wild_fish_alone_are_not_the_count(check):
    assert check("stock,year,wild,hatchery\nA,2001,5,1\nA,2002,5,\n")[1].select("rule", "source_row").rows() == [
        ("unreadable_count", 3)
    ]


@pytest.mark.parametrize(
    ("rule", "count", "share"), [("sum", 40, 0.4), ("mean", 20, 0.4), ("max", 30, 0.2), ("last", 10, 1)]
)
def test_duplicates_are_combined_by_a_recorded_rule(check, rule, count, share):
    rows, findings = check("stock,year,count,frac_wild\nA,2001,30,0.2\nA,2001,30,0.2\nA,2001,10,1\n", duplicates=rule)
    assert rows.filter(disposition="accepted").select("count", "frac_wild").rows() == [(count, pytest.approx(share))]
    assert f"the {rule} of 30 (row 3), 10 (row 4)" in findings.filter(rule="duplicates_combined")["message"].item()


def test_survey_methods_are_never_added(check):
    rows, _ = check("stock,method,year,count\nA,weir,2001,30\nA,redds,2001,10\n", duplicates="sum")
    assert rows.filter(disposition="accepted")["count"].to_list() == [30, 10]


def test_names(check):
    names = ["Warm Springs", "WARM  springs", "Alder Cr.", "Alder Creek", "Eastside", "Westside"]
    text = "stock,year,count\n" + "\n".join(f"{name},{2001 + n},5" for n, name in enumerate(names))
    rows, _ = check(text)
    assert rows["stock_id"].n_unique() == 5
    assert sorted(quality.check_series(rows).filter(rule="similar_names")["stock"]) == ["Alder Cr.", "Alder Creek"]
    rows, _ = check(text, rename={"alder cr.": "Alder Creek"})
    assert rows.filter(pl.col("stock").str.starts_with("Alder"))["stock_id"].n_unique() == 1


def years_of(*cells, first=2001):
    return "".join(f"{year},{','.join(map(str, cells))}\n" for year in range(first, first + 3))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Stream,1980,1981,1982\nAlder,1,2,3\n\nStream,2000,2001,2002\nBirch,4,5,6\n", "row 4: a second table"),
        (f"Year,A,B,C\n{years_of(1, 2, 4)}Year,A,B,D\n{years_of(1, 2, 4, first=2004)}", "row 5: a second table"),
        (f"Alder\nYear,Count\n{years_of(1)}Birch\nYear,Count\n{years_of(2, first=2004)}", "row 7: a second table"),
        (
            f"Year,Alder,,Birch,\n,Wild,Hatchery,Wild,Hatchery\n{years_of(1, 2, 3, 4)}",
            "'Alder Wild', 'Alder Hatchery' may not be a stock",
        ),
        (f"Year,Escapement\n,(thousands)\n{years_of(11.4)}", "--scale 1000"),
        ("stock,run,year,count\nA,Spring,2001,1\nA,,2002,2\nA,Fall,2001,3\nA,,2002,4\n", "--blank-names above"),
        ("stock,origin,year,count\nA,wild,2001,1\nA,hatchery,2002,2\n", "--stock stock --stock origin"),
        ("river,site,year,count\nA,x,2001,1\nB,y,2002,2\nC,z,2003,3\n", "'river' changes within a stock"),
        ("Stream,2001,2002,2003,2004 so far\nAlder,1,2,3,4\n", "'2004 so far' may be a year"),
        ("Alder,2001,1990\nAlder,2002,2000\nAlder,2003,30\n", "no header row"),
    ],
)
def test_what_would_be_misread_is_refused(read, text, message):
    with pytest.raises(ViabilityError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (f",Alder,Birch\nYear,Creek,River\n{years_of(1, 2)}", {}, {"Alder Creek": 1, "Birch River": 2}),
        (f"Year,Alder,Birch,Total Escapement\n{years_of(1, 2, 3)}", {}, {"Alder": 1, "Birch": 2}),
        (f"Year,Alder,Birch\n{years_of(1, '')}", {}, {"Alder": 1, "Birch": None}),
        (
            f"Year,Flag Creek,All Saints Creek,5-yr Avg,Goal\n{years_of(1, 2, 7, 9)}",
            {},
            {"Flag Creek": 1, "All Saints Creek": 2},
        ),
        (f"Year,Escapement (000s)\n{years_of(11.5)}", {"scale": 1000}, {"counts": 11500}),
        ("stock,year,count\n,,fish\nA,2001,5\nA Total,2001,5\n", {}, {"A": 5}),
        ("Stream,2001,2002a,2003p\nAlder,1,2,3\nBasin Sum,1,2,3\nCatch,4,5,6\n", {}, {"Alder": 3}),
        (
            "river,reach,year,count\nA,up,2001,1\n,down,2001,2\n",
            {"stock": ["river", "reach"], "blank_names": "above"},
            {"A / up": 1, "A / down": 2},
        ),
    ],
)
def test_stocks_among_other_things(read, text, options, expected):
    assert {stock: count for stock, _, count in counts(read(text, **options))} == expected


def test_a_name_does_not_splice_stocks(read):
    with pytest.raises(ViabilityError, match="names several stocks"):
        read("stock,year,count\nA,2001,1\nB,2002,2\n", name="X")


def test_a_stock_that_is_mostly_words_keeps_its_counts(check):
    rows, findings = check("Year,Alder,Birch\n2001,1,NS\n2002,2,NS\n2003,3,40\n")
    assert rows.filter(stock="Birch", disposition="accepted")["count"].item() == 40 and findings.height == 2


def test_a_sum_takes_no_total_and_lacks_no_part(check):
    text = "stock,reach,year,count\nA,up,2001,1\nA,low,2001,4\nA,Total,2001,5\n"
    text += "A,up,2002,1\nA,low,2002,\nA,up,2003,1\nA,low,2003,<5\n"
    rows, findings = check(text, duplicates="sum")
    assert rows.filter(disposition="accepted")["count"].to_list() == [5, None, None]
    assert findings.filter(rule="partial_sum")["year"].to_list() == [2002, 2003]
