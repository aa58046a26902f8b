"""Shapes that were misread or led nowhere, and names that a guess could take for something else."""

import random

import polars as pl
import pytest

from tests.intake.test_saved_layouts import counts, read, saved, written
from viability import Settings, assess_counts
from viability._base.errors import ViabilityError


@pytest.fixture
def cases(shared, folder):
    return shared / "data/misread_again"


@pytest.mark.parametrize(
    ("name", "options", "n_stocks", "where", "values"),
    [
        ("stock_named_date", {}, 4, {"stock": "Ash", "year": 1995}, {"count": 1342}),
        ("short_harvest_header", {}, 2, {"stock": "Upper Tarn", "year": 2024}, {"count": 4896, "catch": 382}),
        (
            "short_origin_headers",
            {"count": "tot_spawn"},
            2,
            {"stock": "alder_fa", "year": 2024},
            {"frac_wild": 168 / 4875},
        ),
        ("short_origin_headers", {}, 2, {"stock": "alder_fa", "year": 2024}, {"count": 4875, "frac_wild": 168 / 4875}),
        ("entity_two_species", {"count": ["3", "5"]}, 34, {"year": 2018, "count": 56302}, {}),
        ("season_and_year", {}, 2, {"stock": "Gull Rock", "year": 2024}, {"count": 141}),
        ("footnote_letters", {}, 2, {"stock": "Gull Rock", "year": 2024}, {"count": 133}),
        ("side_by_side", {}, 4, {"stock": "Alder", "species": "Pink salmon", "year": 2024}, {"count": 817}),
        ("side_by_side", {}, 4, {"stock": "Alder", "species": "Chum salmon", "year": 2024}, {"count": 4520}),
        (
            "area_as_name",
            {"count": "area", "stock": "grove"},
            3,
            {"stock": "Pine Ridge", "year": 2024},
            {"count": 1.13},
        ),
        (
            "id_reused_across_states",
            {"stock": ["statenum", "route"]},
            3,
            {"stock": "11 / 1", "year": 2001},
            {"count": 860},
        ),
    ],
)
def test_right_reading(check, cases, name, options, n_stocks, where, values):
    rows = check(cases / f"{name}.csv", max_error_share=0, **options)[0].filter(disposition="accepted")
    assert rows.drop_nulls("count").n_unique(["stock", "species"]) == n_stocks
    (row,) = rows.filter(**where).to_dicts()
    assert {column: row[column] for column in values} == pytest.approx(values)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("river_named_wind", {}, "'Wind' may be a stock"),
        ("id_reused_across_states", {}, r"'statenum' changes within a stock.*\n  --stock statenum --stock route\n"),
        ("area_as_name", {}, "choosing from --count area"),
        ("area_as_name", {"count": "area"}, r"\.\n  --stock grove\n +gives 3 stocks of 20 years"),
    ],
)
def test_doubt_is_put_to_the_user_with_the_right_reading_first(cases, name, options, words):
    with pytest.raises(ViabilityError, match=words):
        read(cases / f"{name}.csv", **options)


@pytest.mark.parametrize(
    ("name", "edits", "n_stocks"),
    [
        ("river_named_wind", ['"Wind", role = "unused"', '"Wind", role = "count"'], 5),
        (
            "id_reused_across_states",
            [
                '"statenum", role = "unused"',
                '"statenum", role = "stock"',
                '"route", role = "unused"',
                '"route", role = "stock"',
            ],
            3,
        ),
        (
            "area_as_name",
            [
                '"canopy.p", role = "count"',
                '"canopy.p", role = "unused"',
                '"area", role = "unused"',
                '"area", role = "count"',
            ],
            3,
        ),
        (
            "entity_two_species",
            [
                '"Hill tapir population (Survey, 2024)", role = "unused"',
                '"Hill tapir population (Survey, 2024)", role = "count"',
            ],
            34,
        ),
    ],
)
def test_a_few_edited_lines_read_what_is_refused(cases, name, edits, n_stocks):
    path = cases / f"{name}.csv"
    assert read(path, saved(path, *edits)).rows.drop_nulls("count")["stock"].n_unique() == n_stocks


def test_a_letter_that_may_be_a_unit_is_asked_about(folder):
    with pytest.raises(ViabilityError, match="may be a unit"):
        read(written("year,count\n2001,12k\n2002,900\n2003,14k\n2004,9k\n"))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["Wind", "Snow", "Date", "Harvest", "Total", "Index", "SE"])
def test_long_wide_and_transposed_copies_give_the_same_stocks_or_a_refusal(folder, name, seed):
    chance, years = random.Random(f"{name} {seed}"), range(2001, 2013)
    names = chance.sample(["Kalama", "Hood River", "Sandy", "Alder Creek", "Birch Creek", "Elk Creek"], 2 + 2 * seed)
    names.insert(chance.randrange(len(names) + 1), name)
    fish = {(each, year): chance.randint(200, 900) for each in names for year in years}
    copies = (
        [["stock", "year", "count"], *([*key, count] for key, count in fish.items())],
        [["year", *names], *([year, *(fish[each, year] for each in names)] for year in years)],
        [["stock", *years], *([each, *(fish[each, year] for year in years)] for each in names)],
    )
    found = []
    for rows in copies:
        try:
            source = read(written("".join(",".join(map(str, row)) + "\n" for row in rows)))
        except ViabilityError:
            continue
        found.append(counts(source))
        assert len(found[-1]) == len(fish) or any(f"'{name}'" in line for line in source.reading if "Warning" in line)
    assert found
    assert all(each == found[0] for each in found)


def test_the_summary_names_as_many_stocks_as_it_counts(folder):
    def summary(*stocks):
        (folder / "counts.csv").write_text(
            "stock,run_timing,species,year,count\n" + "".join(f"{each},2014,50\n" for each in stocks)
        )
        return read("counts.csv").reading[0]

    assert summary("A,Fall,Coho") == "1 row, of 1 stock, in 2014: 'A'."
    assert summary(
        "A,Fall,Coho", "A,Fall,Chum", "A,Spring,Chinook", *(f"{name},Fall,Coho" for name in "BCDE"), "E,Fall,Chum"
    ) == ("8 rows, of 8 stocks, in 2014: 'A' (Fall, Coho), 'A' (Fall, Chum), 'A' (Spring), 'B', 'C', 'D' and 2 more.")


@pytest.mark.parametrize(
    ("header", "is_refused"), [("Harvest", True), ("Hours", False), ("Total", False), ("Mean", False)]
)
def test_what_a_guess_leaves_out_is_a_warning_and_a_strict_load_refuses_a_possible_stock(folder, header, is_refused):
    rows = [(2000 + n, 500 + n, 600 + n, 700 + n, 1800 + 3 * n) for n in range(12)]
    frame = pl.DataFrame(rows, ["year", "Alder Creek", "Birch Creek", "Elk Creek", header], orient="row")
    frame.write_csv("counts.csv")
    with pytest.warns(UserWarning, match=f"left out on a guess.*'{header}'"):
        assess_counts(frame, Settings(only="review"))
    first, second = read("counts.csv").reading[:2]
    assert first == "36 rows, of 3 stocks, in 2000 to 2011: 'Alder Creek', 'Birch Creek', 'Elk Creek'."
    assert second.startswith("Warning: left out on a guess")
    if is_refused:
        with pytest.raises(ViabilityError, match="could be a stock"):
            read("counts.csv", strict=True)
    else:
        assert read("counts.csv", strict=True).rows.height == 36
