"""Daily counts, and surveys that list only what was seen."""

from datetime import date, timedelta

import pytest

from viability._base.errors import ViabilityError

SUM = {"duplicates": "sum"}


def counts(rows):
    kept = rows.filter(disposition="accepted").select("stock", "species", "year", "count").rows()
    return {(f"{stock} {species}".strip(), year): count for stock, species, year, count in kept}


def daily(*seasons, form="%Y-%m-%d", header="Date,Coho"):
    lines = [f"{first + timedelta(n):{form}},{cell}\n" for first, cells in seasons for n, cell in enumerate(cells)]
    return f"{header}\n{''.join(lines)}"


def july(*years, **options):
    return daily(*((date(2010 + n, 7, 1), cells) for n, cells in enumerate(years)), **options)


def test_tower(check, shared):
    rows, findings = check(shared / "data/misread_more/daily_tower_julian.csv", **SUM)
    found = counts(rows)
    assert len(found) == 24 and (found["chinook", 2010], found["chum", 2010]) == (1175, 2281)
    assert set(findings["rule"]) == {"duplicates_combined"}


def test_ladder(check, shared):
    path, options = shared / "data/misread_more/daily_ladder_blanks.csv", {"count": ["Steelhead", "Coho"], **SUM}
    with pytest.raises(ViabilityError, match=r"--blank-counts zero .* --blank-counts missing"):
        check(path, **options)
    found = counts(check(path, blank_counts="zero", **options)[0])
    assert [n for (_, year), n in found.items() if year == 2010] == [573, 86]
    rows, findings = check(path, blank_counts="missing", **options)
    assert set(counts(rows).values()) == {None} and set(findings["rule"]) == {"partial_sum"}


def test_route(check, shared):
    path, options = shared / "data/misread_more/route_no_zero_rows.csv", {"count": "speciestotal", "stock": "aou"}
    with pytest.raises(ViabilityError, match=r"3330 has no row for 2017.* --absent zero .* --absent missing"):
        check(path, **options)
    rows, findings = check(path, absent="zero", **options)
    assert [key for key, n in counts(rows).items() if n == 0] == [("3330", year) for year in range(2017, 2025)]
    assert findings["rule"].to_list() == ["absent_as_zero"] and not rows["source_row"].has_nulls()
    assert len(counts(check(path, absent="missing", **options)[0])) == 52


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Date", "%m/%d/%Y"),
        ("Date", "%d.%m.%Y"),
        ("Year,Date", "%Y,%d-%b"),
        ("Year,Date", "%Y,%m/%d/%y"),
        ("Year,Month,Day", "%Y,%m,%d"),
        ("Year,jday", "%Y,%j"),
    ],
)
def test_a_season_runs_over_new_year(check, header, form):
    seasons = ((date(year, 12, 20), [-2] + [n] * 20) for year, n in ((2009, 5), (2010, 7)))
    text, options = daily(*seasons, form=form, header=f"{header},Count"), {"name": "Ash", **SUM}
    with pytest.raises(ViabilityError, match="--season-starts 07-01"):
        check(text, **options)
    assert counts(check(text, season_starts="07-01", **options)[0]) == {("Ash", 2010): 98, ("Ash", 2011): 138}
    assert len(counts(check(text, season_starts="01-01", **options)[0])) == 3


def test_a_season_needs_dates(check):
    with pytest.raises(ViabilityError, match="row 2: has no date"):
        check("year,count\n2001,5\n2002,6\n", season_starts="07-01")


def test_equal_days_in_two_files_are_added_and_the_same_days_are_not(check):
    early, late = (daily((date(2010, 7, day), [5] * 10)) for day in (1, 6))
    assert counts(check(early, late, name="Ash", **SUM)[0]) == {("Ash", 2010): 75}


def test_short_negative_and_coded_years(check):
    rows, findings = check(july([5] * 20, [5] * 6, [0] * 19 + [-2], [900] * 19 + [-9999], [5] * 19 + [""]), **SUM)
    assert list(counts(rows).values()) == [100, 30, None, None, None]
    assert findings.filter(rule="few_days")["year"].to_list() == [2011]
    assert findings.filter(rule="negative_sum")["year"].to_list() == [2012]


def test_a_blank_year_is_zero_only_once_counting_began_and_while_it_went_on(check):
    text = july([",5"] * 9, ["2,5", ",5"] * 5, [",5"] * 9, [","] * 9, ["NS,5", "1,5"] * 5, header="Date,Coho,Chum")
    found = counts(check(text, blank_counts="zero", missing="NS", **SUM)[0])
    assert [found["Coho", year] for year in range(2010, 2015)] == [None, 10, 0, None, None]


ROUTES = "route,year,species,count\n" + "".join(
    f"{route},{year},{species},{n}\n"
    for route, species, n, years in (
        ("Ash", "Wren", 4, (2001, 2002, 2004, 2005, 2006)),
        ("Ash", "Lark", 2, (2001, 2002)),
        ("Elm", "Wren", 6, range(2001, 2007)),
    )
    for year in years
)


def test_only_the_years_in_which_that_route_was_surveyed_are_filled(check):
    found = counts(check(ROUTES, absent="zero")[0])
    assert [key for key, n in found.items() if n == 0] == [("Ash Lark", year) for year in (2004, 2005, 2006)]


@pytest.mark.parametrize(("rule", "in_2001", "in_2003"), [("sum", 2, None), ("mean", 1, 0)])
def test_pooled_routes(check, rule, in_2001, in_2003):
    found = counts(check(ROUTES.replace("species", "aou"), stock="aou", duplicates=rule, absent="zero")[0])
    assert [found.get(("Lark", year)) for year in (2001, 2003, 2004)] == [in_2001, in_2003, 0]


def test_large_counts_with_gaps_are_only_warned_of(read):
    assert any("--absent zero" in line for line in read(ROUTES.replace(",2\n", ",250\n")).reading)


def test_places_alone_do_not_show_when_they_were_surveyed(read):
    text = "river,year,count\nAsh,2001,3\nAsh,2002,4\nElm,2001,2\n"
    assert not any("absent" in line for line in read(text).reading)
    with pytest.raises(ViabilityError, match="names places"):
        read(text, absent="zero")


def test_noaa_gaps_are_gaps(read, shared):
    assert not any("--absent" in line for line in read((shared / "data/noaa_2020/LCcoho2020.csv").read_bytes()).reading)
