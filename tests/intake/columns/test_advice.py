"""Following the loader's advice gives the right series."""

import random
import re
import shlex

import pytest

from viability._base.errors import ViabilityError

YEARS = range(2001, 2009)


def table(headers, rows):
    return "".join(",".join("" if cell is None else str(cell) for cell in row) + "\n" for row in [headers, *rows])


def followed(check, file, **settings):
    """Each offered reading's options, words and rows. Each must load, and give what it says."""
    with pytest.raises(ViabilityError) as refusal:
        check(file, max_error_share=0.05, **settings)
    offers = re.findall(r"^  (--.*)\n +gives (.*)", str(refusal.value), re.MULTILINE)
    assert 1 <= len(offers) <= 3, refusal.value
    found = []
    for options, gives in offers:
        changes, words = {}, iter(shlex.split(options))
        for word in words:
            name = word[2:].replace("-", "_")
            value = True if name == "each_row" else next(words)
            changes[name] = [*changes.get(name, []), value] if name == "stock" else value
        rows = check(file, max_error_share=0.05, **settings | changes)[0].filter(disposition="accepted")
        years = rows.drop_nulls("count").group_by("stock_id").len()["len"]
        span = years.min() if years.min() == years.max() else f"{years.min()} to {years.max()}"
        assert re.match(rf"{len(years)} stocks? of {span} year", gives), refusal.value
        found.append((options, gives, rows))
    return found


@pytest.mark.parametrize(
    ("name", "count", "options", "n_stocks", "counts"),
    [
        (
            "colony_numbers",
            (),
            "--stock Island --stock Colony",
            7,
            [("Gull Rock / 1", 2005, 65), ("Gull Rock / 1", 2024, 4)],
        ),
        (
            "study_id_merged",
            (),
            "--stock STUDY_ID --stock valid_name --duplicates sum",
            4,
            [("11 / Avis prima", 2024, 14), ("47 / Avis prima", 2024, 123)],
        ),
        (
            "assessment_replaced",
            "StockSize",
            "--stock FishStock --where \"Purpose = 'Advice'\"",
            2,
            [("aaa.1", 2024, 50264)],
        ),
        (
            "assessment_many_labels",
            "StockSize",
            "--stock FishStock --where \"Purpose = 'Advice' AND AssessmentKey <> 102\"",
            4,
            [("aaa.1", 2005, 50102)],
        ),
        ("species_rows_sparse_notes", (), "--stock Species", 8, [("Reed Duck", 2005, 99)]),
        (
            "life_stages_blank_year",
            "Value",
            "--stock Watershed --where \"Life_Stage = 'Adult' AND Metric = 'Abundance'\"",
            3,
            [("Alder River", 2010, 323)],
        ),
    ],
)
def test_the_first_reading_is_right(check, shared, name, count, options, n_stocks, counts):
    first, _, rows = followed(check, shared / f"data/misread_more/{name}.csv", count=count)[0]
    assert first == options and rows["stock_id"].n_unique() == n_stocks
    assert set(counts) <= set(rows.select("stock", "year", "count").rows())


@pytest.mark.parametrize("seed", range(12))
def test_advice_gives_the_series_that_were_written(check, seed):
    draw = random.Random(seed)
    outer, inner = draw.choice(["Island", "STUDY_ID", "Basin", "Tower"]), draw.choice(["Colony", "Plot", "Site No"])
    kind, wanted, unwanted = draw.choice(
        [("Life Stage", "Adult", "Smolt"), ("Purpose", "Advice", "Replaced"), ("Metric", "$pawner's `n`", "Redds")]
    )
    kinds, n_samples = [unwanted, wanted][draw.randint(0, 1) :], draw.randint(1, 2)
    places = [(a, b) for a in ((11, 47) if outer == "STUDY_ID" else ("Alder", "Birch")) for b in (1, 2)]
    series = {place: [draw.randint(1, 999) for _ in YEARS] for place in places}
    rows = [
        [year, *place, each, f"C{year}", f"{year}_{n}", draw.choice([None, None, "x"]), count + (each != wanted)]
        for place, counts in series.items()
        for year, count in zip(YEARS, counts, strict=True)
        for each in kinds
        for n in range(n_samples)
    ]
    draw.shuffle(rows)
    offers = followed(check, table(["Year", outer, inner, kind, "Cruise", "Sample", "form", "Count"], rows))
    read = offers[0][2].sort("year").group_by("stock_id").agg("count")["count"].to_list()
    assert sorted(read) == sorted([count * n_samples for count in counts] for counts in series.values())
    for options, gives, _ in offers:
        for header in (outer, inner, *[kind] * (len(kinds) - 1)):
            assert header.replace(" ", "_") in (options + gives).replace(" ", "_")


def test_a_sum_across_studies_is_warned_of(read):
    text = table(["stock", "year", "count", "STUDY_ID"], (["A", year, 5, n] for year in YEARS for n in (11, 47)))
    assert "--duplicates sum combines rows that differ in 'STUDY_ID'" in " ".join(read(text, duplicates="sum").reading)


def test_a_shared_version_is_chosen_for_all_stocks(check):
    rows = ([stock, year, made, made] for stock in "AB" for made in (2023, 2024) for year in YEARS)
    options, _, rows = followed(check, table(["stock", "year", "count", "AssessmentYear"], rows))[0]
    assert "AssessmentYear" in options and set(rows["count"]) == {2024} and rows.height == 16
