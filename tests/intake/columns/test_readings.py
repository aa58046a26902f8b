"""The rules that every reading keeps, over generated tables, and the forms that counting error takes."""

import math
import random
import re
import shlex

import pytest

from viability._base.errors import ViabilityError
from viability.assess.series.generation import salmon_kind
from viability.intake.saved.definition import OFFER

YEARS = range(2001, 2009)
SEEDS = range(15)
PLACES = ["Stream Name", "SITE_ID", "waterbody", "Locality", "PopName", "Tributary", "Plot"]
KINDS = ["CommonName", "Taxon", "Scientific name", "spp", "Run type", "Race"]
COUNTS = ["Total", "Escap.", "MAX_ESTIMATE", "n", "how_many_counted", "Peak Count", "No. of birds", "Median", "Redds"]
ASIDES = [
    "Observers",
    "party_hours",
    "Calves",
    "U.S. Harvest",
    "Jacks",
    "No. of surveys",
    "Water temp",
    "Effort (days)",
]


def table(headers, rows):
    return "".join(",".join("" if cell is None else str(cell) for cell in row) + "\n" for row in [headers, *rows])


def as_settings(options):
    settings = {}
    for option, value in re.findall(r"--([a-z-]+)(?: (?!--)('[^']*'|\"[^\"]*\"|\S+))?", options):
        name, given = option.replace("-", "_"), shlex.split(value)[0] if value else True
        settings[name] = [*settings.get(name, []), given] if name in ("stock", "count", "missing") else given
    return settings


def offered(message):
    """Each set of options that a refusal offers. Those to choose from are tried one at a time."""
    if tried := re.findall(r"^  (--.*)", message, re.MULTILINE):
        return [as_settings(run) for run in tried]
    runs = re.findall(r"(?:--[a-z-]+(?: (?!--|to )(?:'[^']*'|\"[^\"]*\"|[^\s,]*[^\s,.]))? ?)+", message)
    runs = re.findall(r"--count (?:'[^']*'|\"[^\"]*\"|\S+)", runs[-1]) if "choosing from" in message else runs
    return [as_settings(run) for run in runs]


def readings(read, text, **settings):
    """The rows as read, or as read with each option that the refusal offers, which must then work."""
    try:
        return [read(text, **settings).rows]
    except ViabilityError as refusal:
        choices = offered(str(refusal).removesuffix(OFFER))
        assert choices, refusal
    return [read(text, **settings | choice).rows for choice in choices]


@pytest.mark.parametrize("seed", SEEDS)
def test_no_naming_column_is_dropped_while_rows_are_merged_or_joined(read, seed):
    draw = random.Random(seed)
    label, has_stock, is_spliced = draw.choice(PLACES + KINDS), draw.random() < 0.5, draw.random() < 0.5
    values = (11, 12) if label in ("SITE_ID", "Plot") else ("Alder", "Birch")
    rows = [
        [year, values[side], draw.choice(["AB", "CD"]), 1000 * side + draw.randint(1, 999), *["Basin"] * has_stock]
        for side in (0, 1)
        for year in YEARS
        if not is_spliced or (year > 2004) == side
    ]
    text = table(["Year", label, "Observer", "Count", *[draw.choice(["Population", "stock"])] * has_stock], rows)
    # The first option that is offered keeps the series apart.
    first = readings(read, text, duplicates=draw.choice([None, "max", "sum", "mean"]))[0]
    series = first.group_by("stock", "species").agg("count")["count"].to_list()
    assert sorted(sorted({count // 1000 for count in each}) for each in series) == [[0], [1]]


@pytest.mark.parametrize("layout", ["stocks across", "years across", "long"])
@pytest.mark.parametrize("seed", range(6))
def test_a_total_is_left_out_only_where_its_parts_are_kept(read, seed, layout):
    draw = random.Random(seed)
    series = {f"Fall {name}": [draw.randint(300, 900) for _ in YEARS] for name in ("Alder", "Birch", "Fir")}
    total = draw.choice(["Fall Total", "Total", "Grand total"])
    series[total] = list(map(sum, zip(*series.values(), strict=True)))
    n_lost = draw.choice([0, 1, 4])
    for name in list(series)[: draw.choice([1, 3])]:
        series[name][len(YEARS) - n_lost :] = [None] * n_lost
    text = {
        "stocks across": table(["Year", *series], zip(YEARS, *series.values(), strict=True)),
        "years across": table(["River", *YEARS], ([name, *each] for name, each in series.items())),
        "long": table(
            ["stock", "year", "count"],
            ([name, *cell] for name in series for cell in zip(YEARS, series[name], strict=True)),
        ),
    }[layout]
    assert any(series[total][-1] in rows["count"].to_list() for rows in readings(read, text)) == bool(n_lost)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_stock_is_named_after_a_quantity(read, seed):
    draw = random.Random(seed)
    counts = draw.sample(COUNTS, draw.choice([1, 1, 2]))
    headers = draw.sample([*counts, *draw.sample(ASIDES, 2)], len(counts) + 2)
    text = table(
        ["Year", *headers], ([year, *(100 + n if h in counts else n for n, h in enumerate(headers))] for year in YEARS)
    )
    found = readings(read, text)
    assert {name for rows in found for name in rows["stock"]} == {"counts"}
    assert found[0]["count"].min() >= 100 and (len(found) == 1) == (len(counts) == 1)


def from_limits(low, high, z):
    return math.sqrt(math.exp((math.log(high / low) / (2 * z)) ** 2) - 1)


@pytest.mark.parametrize(
    ("headers", "cells", "cv"),
    [
        ("count_cv", "0.2", 0.2),
        ("CV", "20", 0.2),
        ("CV (%)", "2", 0.02),
        ("Coefficient of variation", "20%", 0.2),
        ("count_se", "40", 0.2),
        ("Std. Error", "40", 0.2),
        ("S.E.", "40", 0.2),
        ("Variance", "1600", 0.2),
        ("catch,catch_se,SpawnersSE", "50,5,40", 0.2),
        ("catch,SE", "50,5", None),
        ("lower,upper", "100,400", from_limits(100, 400, 1.959964)),
        ("count_low,count_high", "100,400", from_limits(100, 400, 1.959964)),
        ("LCL90,UCL90", "100,400", from_limits(100, 400, 1.644854)),
        ("Lower 80% CI,Upper 80% CI", "100,400", from_limits(100, 400, 1.281552)),
        ("2.5%,97.5%", "100,400", from_limits(100, 400, 1.959964)),
        ("q05,q95", "100,400", from_limits(100, 400, 1.644854)),
        ("L95,U95", "0,400", from_limits(100, 400, 1.959964)),
        ("lower,upper", "300,400", None),
    ],
)
def test_counting_error(read, headers, cells, cv):
    rows = read(f"stock,year,Spawners,{headers}\nA,2001,200,{cells}\n").rows
    assert rows.select("count", "count_cv").rows() == [(200, cv and pytest.approx(cv))]


@pytest.mark.parametrize(
    "header",
    [
        "Year,Alder,,Birch,\n,Esc,SE,Esc,SE",
        ",Alder,,Birch,\nYear,Escapement,SE,Escapement,SE",
        "Year,Alder,Alder,Birch,Birch\n,Count,SD,Count,SD",
        "Year,Alder,SE,Birch,SE",
        "Year,Alder,Alder_se,Birch,Birch_se",
    ],
)
def test_each_stock_keeps_its_own_error(read, header):
    rows = read(header + "\n2001,100,10,200,60\n2002,100,10,200,60\n").rows
    assert set(rows.select("stock", "count", "count_cv").rows()) == {("Alder", 100, 0.1), ("Birch", 200, 0.3)}


@pytest.mark.parametrize(
    "names",
    ["Site 1,Site 2", "Pop1,Pop2", "Lower Alder,Alder,Upper Alder", "NE,SE,SW", "John Day,Harvest Creek", "K,L,M"],
)
def test_names_that_resemble_quantities(read, names):
    rows = ([year, *(5, 7, 20)[: names.count(",") + 1]] for year in YEARS)
    assert set(read(table(["Year", names], rows)).rows["stock"]) == set(names.split(","))


@pytest.mark.parametrize(("header", "cell"), [("harvest_rate", "0.3"), ("harvest_rate", "30"), ("ER (%)", "30")])
def test_harvest_rates(read, header, cell):
    assert read(f"stock,year,count,{header}\nA,2001,5,{cell}\n").rows["harvest_rate"].item() == 0.3


@pytest.mark.parametrize(
    "units", ["(name),(yyyy),(fish)", "text,year,number of fish", ",yr,individuals", ",,fish/km", ",-,-"]
)
def test_a_row_of_units_is_skipped(read, units):
    source = read(f"stock,year,count\n{units}\nA,2001,5\nA,2002,6\n")
    assert source.rows["count"].to_list() == [5, 6] and "Rows left out, giving units: 2." in source.reading


@pytest.mark.parametrize(
    "text",
    [
        "site,year,count\n1,2001,5\n1,2002,-1\n1,2003,-1\n1,2004,5\n",
        "1 2001 5 2\n1  2002 5 2\n1 2003 5 2\n",
        "Name,2001,2002,2003\nVole,5,5,5\nVole,6,6,6\n",
        "stock,year,count,CV %\nA,2001,5,0.2\n",
    ],
)
def test_offered_options_work(read, text):
    with pytest.raises(ViabilityError):
        read(text)
    assert {rows["count"].min() for rows in readings(read, text)} == {5}


def test_a_pink_salmon_by_its_line():
    assert [salmon_kind(name, "") for name in ("Pink (odd)", "Even-year pink", "Pink-footed goose")] == [
        "pink",
        "pink",
        None,
    ]


@pytest.mark.parametrize(
    ("headers", "rows", "stocks"),
    [
        ("Stream Name,Estimate", [",5"], {"counts"}),
        ("name,value", ["Escapement,5", "Harvest,7"], {"counts"}),
        ("River,Site,Count", ["Alder,1,5", "Alder,2,7"], {"Alder / 1", "Alder / 2"}),
        ("Alder,,Birch,\n,MR,CV,Peak,CV", ["5,0.1,7,0.2"], {"Alder", "Birch"}),
    ],
)
def test_stocks_are_named_by_place(read, headers, rows, stocks):
    assert set(read(table(["Year", headers], ([year, row] for year in YEARS for row in rows))).rows["stock"]) == stocks
