"""Files as their authors published them. The expected values were read in the files themselves."""

import polars as pl
import pytest

from viability import quality
from viability._base.errors import ViabilityError

GRANDTAB = {"stock": ["River System", "Reach", "Count Type", "River", "Hatchery", "Location"]}
WOLVES = "Data_wolves_moose_Isle_Royale_June2019--Tab1.csv"
ABOVE_THE_DAM = "Sacramento River / In-River / Sacramento River Main Stem / Upstream of RBDD"


@pytest.mark.parametrize(
    ("name", "options", "n_stocks", "expected"),
    [
        (
            "GrandTab2003_2016eachTrib.csv",
            {},
            33,
            [("Battle Creek", 2016, 1236), ("Battle Creek", 2003, 64764), ("Antelope Creek", 2013, None)],
        ),
        (
            "grandtab_detail_4.csv",
            {},
            16,
            [("Mill Ck", 1960, 2368), ("Butte Ck", 1962, 1750), ("Feather Hatchery", 2024, 2470)],
        ),
        (
            "GrandTab 1975-2015.xlsx",
            GRANDTAB,
            84,
            [(ABOVE_THE_DAM, 1975, 18324), ("San Joaquin River / In-River / Merced River", 2015, 1247)],
        ),
        ("PSChinookSR2020.csv", {}, 22, [("NF Nooksack R.", 1984, 45.10870753), ("Elwha R.", 2018, 5336)]),
        ("OzetteSockeyeSR2020.csv", {}, 1, [("Ozette Lake", 1977, 2752), ("Ozette Lake", 2018, 3264)]),
        (
            "2025_BB_Sockeye_BroodTables.xlsx",
            {},
            9,
            [("Kvichak", 2024, 6644490), ("Naknek", 2025, 1042152), ("Alagnak", 1955, None)],
        ),
        (
            "Goodnews_Sockeye_Brood_Table3.2.2023.csv",
            {"name": "Goodnews"},
            1,
            [("Goodnews", 1981, 46441), ("Goodnews", 2022, None)],
        ),
        (
            "Chum extensive pivot.csv",
            {},
            23,
            [("Barnes Creek", 2001, 176), ("Kanaka Creek", 2002, 15630), ("Barnes Creek", 2003, None)],
        ),
        (
            "SkeenaSteelhead_1956-2024.csv",
            {},
            1,
            [("SkeenaSteelhead_1956-2024", 1957, 7745), ("SkeenaSteelhead_1956-2024", 2004, None)],
        ),
        ("Spawner_counts_notInJAGS.txt", {}, 5, [("Ore", 1988, 23), ("Byske", 2024, 3569), ("Ore", 2024, None)]),
        (WOLVES, {"count": ["wolves", "moose"]}, 2, [("wolves", 1959, 20), ("moose", 1960, 564)]),
        ("maxcounts.csv", {"duplicates": "max"}, 1570, [("hidden", 1993, 300), ("butcher", 2025, 431)]),
    ],
)
def test_as_saved(check, shared, name, options, n_stocks, expected):
    rows, _ = check(shared / "data/as_saved" / name, strict=True, **options)
    rows = rows.filter(disposition="accepted")
    assert rows["stock_id"].n_unique() == n_stocks
    assert set(expected) <= set(rows.select("stock", "year", "count").rows())


@pytest.mark.parametrize(
    ("name", "remedy"),
    [
        (WOLVES, "--count wolves --count moose"),
        ("GrandTab 1975-2015.xlsx", '--stock "Count Type"'),
        ("maxcounts.csv", "--duplicates"),
    ],
)
def test_unclear_files_name_the_option(check, shared, name, remedy):
    with pytest.raises(ViabilityError, match=remedy):
        check(shared / "data/as_saved" / name, max_error_share=0.05)


def test_a_garbled_species_does_not_split_a_stock_unnoticed(check, shared):
    rows, _ = check(shared / "data/as_saved/GrandTab 1975-2015.xlsx", **GRANDTAB)
    assert quality.check_series(rows).filter(rule="similar_names")["message"].str.contains("A1519").any()


def test_the_files_of_the_next_review(check, shared):
    rows, findings = check(shared / "data/noaa_2020", max_error_share=0.05)
    assert rows["source_file"].n_unique() == 22
    assert findings.filter(rule="repeated_row").height == 25
    conflicts = findings.filter(severity="error").select("stock", "year").unique()
    assert set(conflicts.rows()) == {("Grande Ronde R. Up. Mainstem", 2019), ("Okanogan R.", 2005), ("Green R.", 2019)}
    assert rows.filter(stock="Okanogan R.", year=2005, survey_method="Survey")["count"].to_list() == [2123, 1226]


def test_the_workbook_and_the_csv_agree(check, noaa_file):
    of_text, of_workbook = (
        check(path)[0].select("stock_id", "year", "count").sort(pl.all())
        for path in (noaa_file, noaa_file.with_suffix(".xlsx"))
    )
    assert of_text.equals(of_workbook) and of_text["count"].count() == 6401
