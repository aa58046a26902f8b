"""Series that must stay apart: under a header of two rows, and across files."""

import polars as pl
import pytest

from viability import ViabilityError, intake
from viability._base.tidy import COUNTS
from viability._settings.load import LoadSettings
from viability.pipelines.loading import check_counts
from viability.store.loads import Present


def lines(header, cells, years=range(2001, 2007)):
    return header + "\n" + "".join(f"{year},{cells}\n" for year in years)


@pytest.mark.parametrize(
    ("header", "cells", "cv"),
    [
        ("Year,Coast stocks,,\n,Alder,,Birch\n,Esc,CV,", "500,0.1,900", 0.1),
        (",Coast stocks,,\nYear,Alder,,Birch\n,Esc,CV,Esc", "500,0.1,900", 0.1),
        ("Year,Alder,,,Birch\n,Esc,CV,t. run,Esc", "500,0.1,700,900", 0.1),
        ("Year,Alder,,,Birch\n,Estimate,Lower,Upper,Estimate", "500,411,608,900", 0.1),
        (",Alder,Birch\nYear,Spawners,Redds", "500,900", None),
        (",Alder,Birch\nYear,Escapement,Escapement", "500,900", None),
        ("Year,Alder,,Birch,\n,Harvest,Esc,Harvest,Esc", "7,500,8,900", None),
        (",Alder,,,Birch,,\nYear,Adults,Jacks,Total,Adults,Jacks,Total", "450,50,500,800,100,900", None),
    ],
)
def test_each_name_in_the_upper_row_is_one_stock(read, header, cells, cv):
    rows = read(lines(header, cells)).rows.filter(year=2001)
    assert rows.select("stock", "count", pl.col("count_cv").round(2)).rows() == [
        ("Alder", 500, cv),
        ("Birch", 900, None),
    ]


def test_a_note_above_the_header_names_no_stock(read):
    rows = read(lines(",ODFW,PFMC\nYear,Spawners,Catch", "500,9")).rows
    assert rows.select("stock", "count", "catch").unique().rows() == [("counts", 500, 9)]


def test_words_for_effort_in_another_language_name_no_stock(read):
    assert read(lines("Jahr,Gesamt,Beobachter", "500,9")).rows.select("stock", "count").unique().rows() == [
        ("counts", 500)
    ]


@pytest.mark.parametrize("count", ["value", "nosaij"])
def test_species_that_share_a_populations_name_stay_apart(read, count):
    text = f"species,esapopname,commonpopname,spawningyear,{count}\n"
    text += "Coho,Ash,A,2001,5\nChum,Ash,A,2002,6\nChum,NA,Bay,2001,7\n"
    assert read(text).rows.select("stock", "species").rows() == [("Ash", "Coho"), ("Ash", "Chum"), ("Bay", "Chum")]


@pytest.fixture
def load(tmp_path):
    """Check texts as files against the counts that the calls before left."""
    present = pl.DataFrame(schema={"load_id": pl.Int32, **COUNTS})
    locations = {}

    def load(*texts, **options):
        nonlocal present
        paths = [tmp_path / f"{len(locations) + at}.csv" for at in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        settings = LoadSettings(**options)
        sources = intake.read_sources(list(map(str, paths)), settings)
        stored = Present(1, present, present.unique("stock_id"), {}, {}, locations)
        present = check_counts(sources, stored, settings, False)[0].counts.with_columns(load_id=pl.lit(1, pl.Int32))
        locations.update({(1, path.name): str(path) for path in paths})
        return present.sort("year")

    return load


@pytest.mark.parametrize("header", ["CommonName", "TAXON", "scientific_name"])
def test_a_constant_species_tells_files_apart_and_changes_no_id(load, read, header):
    plain = intake.identify([read(lines("Year,Population,Count", "Birch,9"))], pl.DataFrame(), LoadSettings())
    first = load(lines(f"Year,{header},Population,Count", "Chinook,Birch,900"))
    assert first["stock_id"][0] == plain["stock_id"][0]
    both = load(lines(f"Year,{header},Population,Count", "Steelhead,Birch,90", range(2007, 2012)))
    assert both["stock_id"].n_unique() == 2


def test_files_that_differ_in_a_race_that_is_left_out_are_not_joined(load):
    header = "Year,Race,Stream,Count"
    texts = lines(header, "Spring,Birch,900"), lines(header, "Fall,Birch,90", range(2007, 2012))
    with pytest.raises(ViabilityError, match="Give --stock Stream --stock Race"):
        load(*texts)
    assert set(load(*texts, stock=["Stream", "Race"])["stock"]) == {"Birch / Spring", "Birch / Fall"}


def test_a_new_year_does_not_change_the_column_of_counts(load):
    header = "SpawningYear,PopID,TSAEJ,TSAIJ,NOSAIJ"
    load(lines(header.upper(), "1,,100,"))
    both, wild = lines(header, "1,90,110,", [2007]), lines(header, "1,,,40", [2008])
    with pytest.raises(ViabilityError, match=r"(?s)gives TSAEJ .* 2001 to 2006 are TSAIJ.*give --count TSAIJ"):
        load(both)
    assert load(both, count="TSAIJ")["count"][-1] == 110
    with pytest.raises(ViabilityError, match="in one file, or give --overwrite"):
        load(wild)
    assert load(wild, overwrite=True)["count"][-1] == 40


def test_a_number_of_species_splits_no_series(read):
    text = "Year,Total,Species\n2001,500,31\n2002,600,35\n2003,550,28\n"
    with pytest.raises(ViabilityError, match="--count Total"):
        read(text)
    assert read(text, count="Total").rows["species"].unique().to_list() == [""]
