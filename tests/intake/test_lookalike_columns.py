"""Headers, rows and workbooks that look like something else."""

import io
import zipfile

import polars as pl
import pytest

from viability import quality
from viability._base.errors import ViabilityError

CREEKS = ["Alder Creek", "Birch River", "Cedar Creek", "Dogwood Creek"]
STATES = ["NC", "SC", "SD", "TX"]
CAX = "PopID,SpawningYear,"


@pytest.fixture
def cases(shared):
    return shared / "data/misread_more"


def wide(header):
    columns = range(header.count(","))
    rows = (
        ",".join(map(str, [year, *(200 + year * (37 + 6 * at) % 89 for at in columns)])) for year in range(2005, 2017)
    )
    return "\n".join([header, *rows]) + "\n"


def stocks(source):
    return source.rows["stock"].unique(maintain_order=True).to_list()


@pytest.mark.parametrize(
    ("name", "names", "stock", "count", "said"),
    [
        ("state_sd.csv", STATES, "SD", 37, "4 stocks"),
        ("comment_as_header.csv", STATES, "SD", 36, "above the header: 1"),
        ("scratch_below_table.csv", ["counts"], "counts", 138, "scratch work under the table: 23, 25"),
        ("creeks_and_harvest.csv", CREEKS, "Alder Creek", 511, "left out: 'Sport Harvest'"),
        ("creeks_and_index.csv", CREEKS, "Alder Creek", 544, "left out: 'Area Index'"),
    ],
)
def test_right_reading(read, cases, name, names, stock, count, said):
    source = read((cases / name).read_bytes())
    assert stocks(source) == names and said in " ".join(source.reading)
    assert source.rows.filter(stock=stock, year=2005)["count"].item() == count
    assert source.rows["count_cv"].count() == source.rows["year"].null_count() == 0


@pytest.mark.parametrize("header", ["yr,nc,sc,sd,tx", "Year,SD,TX", "Year,ND,SD", "Year,CA,HI,OR", "Year,DK,FI,SE"])
@pytest.mark.parametrize("above", ["", "# Pairs,by place\n", "# year,count,by place\n", "# a,b,c,d,e\n"])
def test_codes_of_places_are_stocks(read, header, above):
    assert stocks(read(above + wide(header))) == header.split(",")[1:]


def test_states_that_spell_words_are_stocks(read):
    assert stocks(read(wide("yr,ID,IN,OH,SD,HI"))) == ["ID", "IN", "OH", "SD", "HI"]


def test_a_state_that_is_not_picked_is_no_error(read):
    assert read(wide("yr,NC,SC,SD,TX"), count="SC").rows["count_cv"].count() == 0


def test_an_error_that_its_values_belie_is_not_used(read):
    with pytest.raises(ViabilityError, match="'SD' may not be a stock"):
        read(wide("Year,Alder,Birch,SD"))


def test_a_comment_among_the_rows_is_left_out(read):
    assert read(wide("Year,Alder,Birch").replace("2010,", "# 2010,weir out,\n2010,")).rows.height == 24


@pytest.mark.parametrize("aside", ["Harvest", "Index", "Total Harvest", "Index count"])
def test_one_other_quantity_among_places_is_listed(read, aside):
    source = read(wide(",".join(["Year", aside, *CREEKS])))
    assert stocks(source) == CREEKS and f"left out: '{aside}'" in " ".join(source.reading)


def test_an_index_among_few_names_is_still_in_doubt(read):
    with pytest.raises(ViabilityError, match="--count"):
        read(wide("Year,Area Index,PDO,NPGO,Upwelling"))


@pytest.mark.parametrize("scratch", [",5,6\n", "\nSD,5,6\n,7,\n", "\n,,,9\n,3,\n", "\n2010.5,240,250\n"])
def test_scratch_work_is_left_out(read, scratch):
    source = read(wide("Year,Alder,Birch") + scratch)
    assert source.rows.height == 24 and "scratch work" in " ".join(source.reading)


def test_scratch_work_under_years_across(read):
    assert stocks(read("River,2001,2002,2003\nAsh,1,2,3\nBay,4,5,6\n\n,5,7,9\n")) == ["Ash", "Bay"]


def test_a_last_row_that_lost_its_year_is_an_error(check):
    assert check("stock,year,count\nA,2001,5\nA,2002,6\nA,,7\n")[1]["rule"].to_list() == ["missing_year"]


def test_streamnet_keeps_the_whole_population_and_flags_each_splice(check, cases):
    rows = check(cases / "cax_splices.csv")[0].filter(disposition="accepted")
    assert rows.filter(pl.col("stock").str.starts_with("Best"))["count"].min() > 1500
    changes = quality.check_series(rows).filter(rule="method_change")
    assert sorted((stock.split()[0], year) for stock, year in changes.select("stock", "year").rows()) == [
        ("Dam", 2012),
        ("Handover", 2012),
    ]


def test_a_blank_or_a_capital_is_no_new_series(read):
    body = "1,2003,5,idfg\n1,2001,5,IDFG\n1,2002,5,\n2,2001,5,IDFG\n2,2002,5,\n2,2003,5,ODFW\n"
    codes = read(CAX + "NOSAIJ,ContactAgency\n" + body).rows["method_code"]
    assert codes.to_list() == [None, None, None, "IDFG", "IDFG", "ODFW"]


def test_ages_and_broodstock_go_with_counts_that_include_jacks(read):
    text = CAX + "NOSAIJ,NOSAEJ,Age3Prop,NOBroodStockRemoved\n1,2001,100,80,0.2,9\n2,2001,50,50,0.3,8\n3,2001,,7,0.4,\n"
    source = read(text)
    assert source.rows.select("count", "age_3", "wild_broodstock").rows() == [
        (80, None, None),
        (50, 0.3, 8),
        (7, None, None),
    ]
    assert "--count NOSAIJ" in " ".join(source.reading)
    assert read(text, count="NOSAIJ").rows.select("count", "age_3").row(0) == (100, 0.2)


@pytest.mark.parametrize(
    ("name", "message"),
    [("formula_without_value.xlsx", "cell C6: .*recalculate"), ("sheet_without_id.xlsx", "sheet Module1: .*Copy")],
)
def test_workbooks_that_are_refused(read, cases, name, message):
    with pytest.raises(ViabilityError, match=message):
        read((cases / name).read_bytes())


def test_the_case_of_a_workbooks_parts_does_not_matter(read, cases):
    assert read((cases / "part_name_case.xlsx").read_bytes()).rows["count"].count() == 14


@pytest.mark.parametrize(
    ("formula", "is_blank"),
    [(b'<f>IF(B6&gt;0,"",1)</f><v></v>', True), (b'<f>IF(B6&gt;0,"",1)</f>', False), (b"<f>C5</f><v></v>", False)],
)
def test_only_a_formula_that_gave_empty_text_is_a_gap(read, cases, formula, is_blank):
    with (
        zipfile.ZipFile(cases / "formula_without_value.xlsx") as old,
        zipfile.ZipFile(made := io.BytesIO(), "w") as new,
    ):
        for member in old.namelist():
            new.writestr(member, old.read(member).replace(b"<f>50+78</f><v></v>", formula))
    if is_blank:
        assert read(made.getvalue()).rows["count"].null_count() == 1
    else:
        with pytest.raises(ViabilityError, match="recalculate"):
            read(made.getvalue())
