import math
import re

import polars as pl
import pytest
import xlsxwriter

from viability import ViabilityError, intake, quality, read_settings
from viability._base.resources import ROOT
from viability._settings.load import LoadSettings

CAX = "PopID,CommonName,LocationName,SpawningYear,BestValue,PopFit,MethodNumber,NullRecord,TSAEJ,TSAIJ,NOSAEJ,pHOSej\n"
DFO = "CU_ID,CU_Name,Year,SpnForAbd_Total,SpnForTrend_Total,SpnForAbd_Wild,SpnForTrend_Wild\n"


def checked(*sources, **settings):
    settings = LoadSettings(**settings)
    rows, findings = quality.check_rows(intake.identify(sources, pl.DataFrame(), settings), settings)
    return rows.filter(disposition="accepted"), findings


def of_shared(shared, *names):
    return intake.read_sources([str(shared / "data" / name) for name in names], LoadSettings())


def test_a_submission_gives_its_best_wild_estimates_with_errors(shared):
    rows, findings = checked(*of_shared(shared, "as_saved/SnakeRiver_CAX_NOSA_2026.xlsx"))
    assert (rows["stock_id"].n_unique(), rows.height, rows["is_wild_only"].sum()) == (46, 495, 495)
    assert rows.filter(pl.col("count") > 0)["count_cv"].null_count() == 0
    assert (rows["count_type"] == "index").sum() == 15
    assert findings.is_empty()


def test_conservation_units_keep_both_wild_series(shared):
    rows, _ = checked(*of_shared(shared, "canada_wsp/CU_Data.csv"))
    given = pl.read_csv(shared / "data/canada_wsp/CU_Data.csv", null_values="NA", infer_schema_length=None).head(-1)
    assert rows["stock_id"].n_unique() == 52
    assert "CK-03 Lower Fraser River_FA_0.3" in rows["stock"]
    assert (
        rows.select("count", "wild_for_abundance", "wild_for_trend").rows()
        == given.select("SpnForAbd_Total", "SpnForAbd_Wild", "SpnForTrend_Wild").rows()
    )


def test_living_planet_populations_in_one_place_are_distinct(shared):
    rows, _ = checked(*of_shared(shared, "misread/lpi_x.csv", "misread/lpi_next.csv"))
    assert (rows["stock_id"].n_unique(), rows.height, rows["count"].count()) == (4, 80, 74)


@pytest.mark.parametrize(
    "text",
    [
        "ID,Binomial,Species,2001,2002\n7,Aa_bb,bb,5,6\n8,Aa_bb,bb,NULL,9\n",
        "Binomial\tID\tyear\tpopvalue\nAa_bb\t7\t2001\t5\nAa_bb\t7\t2002\t6\nAa_bb\t8\t2002\t9\n",
    ],
)
def test_living_planet_years_run_across_or_down(read, text):
    rows = read(text).rows.drop_nulls("count").sort("count")
    assert rows.select("stock", "year").rows() == [
        ("Aa bb (LPI 7)", 2001),
        ("Aa bb (LPI 7)", 2002),
        ("Aa bb (LPI 8)", 2002),
    ]


@pytest.mark.parametrize("spell", [str, str.upper, str.lower])
def test_rows_are_chosen_only_among_those_of_one_year(read, spell):
    body = """1,Coho,Elk,2001,No,Same,1,No,10,,,
1,Coho,Elk,2001,Yes,Portion,1,No,11,,,
1,coho,Elk R.,2002,,Portion,1,No,20,,,
1,Coho,Elk,2002,,Same,2,No,21,,,
1,Coho,Elk,2003,No,Same,1,No,30,,,
1,Coho,Elk,2004,Yes,Same,1,Yes,0,,,
1,Coho,Elk,2005,Yes,Same,3,No,50,,,
1,Coho,Elk,2005,Yes,Same,1,No,51,,,
"""
    rows, findings = checked(read(spell(CAX) + body))
    assert rows["stock_id"].n_unique() == 1
    assert rows["count"].to_list() == [10, 21, 30, None, 51]
    assert rows["count_type"].to_list()[:2] == ["total", "total"]
    assert rows["method_code"].to_list() == ["1", "2", "1", "1", "1"]
    assert findings.select("rule", "year").rows() == [("tied_estimates", 2005)]
    assert "51 (row 9), 50 (row 8)" in findings["message"][0]
    assert checked(read(CAX + body, duplicates="mean"))[0]["count"][-1] == 50.5


def test_each_stock_keeps_to_one_column(read):
    body = """1,Coho,Elk,2001,,,,,100,110,80,
1,Coho,Elk,2002,,,,,200,220,,0.25
1,Coho,Elk,2003,,,,,,,70,
2,Coho,Elk,2001,,,,,5,6,,
2,Coho,Elk,2002,,,,,,7,,
3,Coho,Elk,2001,,,,,,,9,
"""
    rows, findings = checked(read(CAX + body))
    assert rows["stock_id"].n_unique() == 3
    assert rows["count"].to_list() == [100, 200, None, 6, 7, 9]
    assert rows["frac_wild"].to_list() == [0.8, 0.75, None, None, None, None]
    assert rows["is_wild_only"].to_list() == [None] * 5 + [True]
    assert findings.select("rule", "year").rows() == [("count_in_other_series", 2003)]
    assert read(CAX + body, count="tsaij").rows["count"].to_list() == [110, 220, None, 6, 7, None]


def test_a_trend_series_alone_is_an_index_and_never_fills_a_gap(read):
    rows = read(DFO + "A_1,Ash,2001,10,3,8,2\nA-1,Ash,2002,NA,4,NA,3\nB_1,Bay,2001,NA,NA,NA,5\n").rows
    assert rows.select("stock", "count", "wild_for_trend", "count_type", "is_wild_only").rows() == [
        ("A-1 Ash", 10, 2, None, None),
        ("A-1 Ash", None, 3, None, None),
        ("B-1 Bay", 5, 5, "index", True),
    ]


def test_an_extract_from_r_loads(read):
    text = (
        '"","species","esu_dps","esapopname","spawningyear","value"\n1,Coho,Coast,Ash,2001,5\n2,Coho,Coast,Bay,2001,6\n'
    )
    assert read(text).rows.select("esu", "stock", "count").rows() == [("Coast", "Ash", 5), ("Coast", "Bay", 6)]


def test_decimal_commas_are_read(read):
    rows = read("PopID;SpawningYear;TSAIJ;pHOSij\n1;2001;10,5;0,25\n").rows
    assert rows.select("stock", "count", "frac_wild").rows() == [("PopID 1", 10.5, 0.75)]


def test_options_win(read):
    text = CAX + "1,Coho,Elk,2001,,,,,100,110,,\n1,Coho,Elk,2002,,,,,200,220,,\n"
    rows = read(text, stock="LocationName", count="TSAIJ").rows
    assert rows.select("stock", "count").rows() == [("Elk", 110), ("Elk", 220)]
    assert read(text, stock="LocationName").rows.select("stock", "count").rows() == [("Elk", 100), ("Elk", 200)]


def test_a_download_is_read_from_its_sheet_of_estimates(read, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "all.xlsx") as book:
        for name, header in (("RperS", "POPID,BROODYEAR,SPAWNERS"), ("Data", "POPID,SPAWNINGYEAR,NOSAIJ")):
            sheet = book.add_worksheet(name)
            for number, row in enumerate([header.split(","), *([4, 2000 + n, 50 + n] for n in range(10))]):
                sheet.write_row(number, 0, row)
    rows = read((tmp_path / "all.xlsx").read_bytes()).rows
    assert rows.select("sheet", "stock").unique().rows() == [("Data", "PopID 4")]


def test_contact_details_reach_nothing_but_the_stored_file(viability, folder):
    lines = ["ContactPersonLast,ContactEmail,PopulationName,PopID,SpawningYear,NOSAIJ,ContactPhone"]
    lines += [f"Quillon,quillon@example.org,Elk,1,{1990 + n},{100 + n * 37 % 50},555-0199" for n in range(30)]
    lines.append("Quillon, Jr,quillon@example.org,Elk,1,2020,100,555-0199")
    (folder / "cax.csv").write_text("\n".join(lines) + "\n")
    said = viability("run", "cax.csv")
    viability("report", "--out", "report.html")
    viability("export", "1", "--out", "bundle")
    files = [folder / "report.html", *(folder / "bundle/tables").iterdir()]
    assert "malformed_row" in (folder / "bundle/tables/quality_findings.csv").read_text(encoding="utf-8")
    assert "Elk" in files[0].read_text(encoding="utf-8")
    for text in (str(said).encode(), *(path.read_bytes() for path in files)):
        assert not re.search(rb"(?i)quillon|555-0199", text)


def test_the_manuals_layout_works_from_a_settings_file(read, tmp_path):
    manual = (ROOT / "docs/known-layouts.md").read_text(encoding="utf-8")
    (tmp_path / "weirs.toml").write_text(manual.split("```toml")[1].split("```")[0])
    (tmp_path / "settings.toml").write_text('[load]\nlayouts = ["weirs.toml"]\n')
    layouts = read_settings(tmp_path / "settings.toml").load.layouts
    rows = read("WeirNo,Creek,Season,Passed,PassedSE\n1,Ash,2001,50,5\n2,,2001,8,\n", layouts=layouts).rows
    assert rows.select("stock", "count", "count_cv").rows() == [("Ash weir", 50, 0.1), ("Weir 2", 8, None)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("title", "titel", "Did you mean 'title'"), ("{ID}", "ID", "in braces"), ("species =", "kind =", "'kind' is not")],
)
def test_a_faulty_layout_is_refused(read, tmp_path, old, new, message):
    layout = (ROOT / "schemas/layouts/living_planet.toml").read_text(encoding="utf-8")
    (tmp_path / "own.toml").write_text(layout.replace(old, new), encoding="utf-8")
    with pytest.raises(ViabilityError, match=f"own.toml.*{message}"):
        read("year,count\n2001,5\n", layouts=[str(tmp_path / "own.toml")])


def test_limits_follow_the_chosen_series(read):
    header = "popid,spawningyear,tsaij,tsaijlowerlimit,tsaijupperlimit,tsaijalpha,nosaijlowerlimit,nosaijupperlimit\n"
    cv = read(header + "1,2001,100,50,200,0.1,1,2\n").rows["count_cv"][0]
    assert cv == pytest.approx(math.sqrt(math.expm1((math.log(2) / 1.644854) ** 2)), rel=1e-5)
