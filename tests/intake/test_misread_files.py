"""Small files in the shapes of real ones, each of which invites a wrong reading."""

import pytest

from viability._base.errors import ViabilityError
from viability.assess.series.generation import salmon_kind

RIVERS = {"Birch River", "Fir River"}
CREEKS = {"Birch Creek", "Fir Creek"}


@pytest.mark.parametrize(
    ("name", "options", "stocks", "n_counts", "first"),
    [
        ("total_effort.csv", {}, {"total_effort"}, 20, {"count": 290}),
        ("total_calves.csv", {}, {"total_calves"}, 20, {"count": 395}),
        ("est_ci.csv", {}, {"est_ci"}, 20, {"count": 543, "count_cv": 0.05146}),
        ("sheets_count.xlsx", {"count": "Escap.", "sheet": "Birch Early"}, {"Birch Early"}, 20, {"count": 9245}),
        ("sheets_count.xlsx", {"count": "Escap.", "sheet": "Birch Late"}, {"Birch Late"}, 20, {"count": 34278}),
        ("two_streams_visits.csv", {"duplicates": "max"}, CREEKS, 40, {"count": 1222}),
        ("noheader_count.csv", {"duplicates": "max"}, CREEKS, 40, {"count": 243}),
        (
            "lpi_no_id.csv",
            {"stock": ["Common Name", "Country"], "each_row": True},
            {"Grey vole / Aland / row 2", "Grey vole / Aland / row 3"},
            40,
            {"count": 900},
        ),
        ("cbc.csv", {}, {"Grey Finch", "Red Finch"}, 40, {"count": 201}),
        ("total_only.csv", {}, {"Winter_Total", "Winter_Dam", "Fall_Hatchery", "Fall_River"}, 71, {"count": 3010}),
        ("harvest_as_stock.csv", {"count": "Escapement/broodstock"}, {"harvest_as_stock"}, 20, {"count": 6434}),
        ("origin_as_stock.csv", {}, {"Birch Lake"}, 20, {"count": 74, "frac_wild": 52 / 74}),
        ("two_row_header.xlsx", {}, RIVERS, 40, {"count": 543, "count_cv": 0.1}),
        ("goal_rows.csv", {}, RIVERS, 40, {"count": 543}),
        ("trim_minus1.csv", {"missing": "-1"}, {"1", "2"}, 32, {"count": 31}),
        ("trim_space.dat", {"stock": "1", "year": "2", "count": "3"}, {"1", "2"}, None, {"count": 9}),
        ("many_numbers.csv", {"count": "MAX_ESTIMATE"}, {"Birch Creek"}, 20, {"count": 543}),
        ("../stock_recruit/Chilkoot_Sock.csv", {}, {"Chilkoot_Sock"}, None, {"count": 71291, "recruits": 123362}),
        ("../stock_recruit/CodNorwegian.csv", {}, {"CodNorwegian"}, 24, {"count": 118, "recruits": 146}),
        ("../stock_recruit/StockData_Agg.csv", {}, {"Nass", "Skeena", "SkeenaWild"}, None, {"count": 350009}),
    ],
)
def test_right_reading(check, shared, name, options, stocks, n_counts, first):
    rows = check(shared / "data/misread" / name, **options)[0].filter(disposition="accepted")
    assert set(rows["stock"]) == stocks and n_counts in (None, rows["count"].count())
    assert rows.select(list(first)).row(0, named=True) == pytest.approx(first, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("harvest_as_stock.csv", {}, "--count Escapement/broodstock"),
        ("lpi_no_id.csv", {"stock": ["Common Name", "Country"]}, "--each-row"),
        ("trim_minus1.csv", {}, "--missing -1"),
        ("trim_space.dat", {}, "--stock 1 --year 2 --count 3"),
        ("many_numbers.csv", {}, "from --count MAX_ESTIMATE .*and 2 more columns"),
    ],
)
def test_doubt_is_put_to_the_user(check, shared, name, options, message):
    with pytest.raises(ViabilityError, match=message):
        check(shared / "data/misread" / name, **options)


def test_species_are_kept_apart_and_recognised(check, shared):
    assert check(shared / "data/misread/two_species_long.csv")[0]["stock_id"].n_unique() == 2
    species = check(shared / "data/misread/species_names.csv")[0]["species"].unique(maintain_order=True)
    assert [salmon_kind(name, "") for name in species] == ["pink", "pink", "sockeye"]
