import pytest

from viability._base.errors import ViabilityError


def counts(header):
    return f"stock,year,{header}\nAsh,2001,50\nAsh,2002,60\n"


@pytest.mark.parametrize(
    "header",
    ["NOSAIJ", "nosaej", "NOSA", "Natural-origin spawners", "NatOrigSpn", "wild_spawners", "Wild", "Wild coho"],
)
def test_a_header_says_that_the_fish_are_of_natural_origin(read, header):
    source = read(counts(header))
    assert source.rows.select("stock", "count", "is_wild_only").rows() == [("Ash", 50, True), ("Ash", 60, True)]
    assert any("natural-origin fish only" in line for line in source.reading)
    assert read(counts(header), origin="total").rows["is_wild_only"].count() == 0


@pytest.mark.parametrize("header", ["Natural spawners", "Natural adults", "Hatchery and wild spawners", "Wild horses"])
def test_other_headers_need_the_option(read, header):
    assert read(counts(header)).rows["is_wild_only"].count() == 0
    saved = read(counts(header), sources=[{"file": "counts.*", "origin": "natural"}])
    assert saved.rows["is_wild_only"].to_list() == [True, True]


def test_each_column_of_counts_has_its_own_origin(read):
    rows = read("year,Wild River,Ash NOSA\n2001,5,6\n2002,7,8\n").rows
    assert rows["is_wild_only"].to_list() == [None, None, True, True]


def test_hatchery_fish_beside_a_wild_count_are_not_part_of_it(read):
    rows = read("stock,year,NOSA,hatchery_spawners\nAsh,2001,25,75\n", count="NOSA").rows
    assert rows.select("count", "frac_wild", "is_wild_only").rows() == [(25, 0.25, True)]


def test_a_sum_of_wild_and_hatchery_fish_is_never_natural(read):
    text = "stock,year,wild_spawners,hatchery_spawners\nAsh,2001,25,75\n"
    assert read(text).rows.select("count", "is_wild_only").rows() == [(100, None)]
    with pytest.raises(ViabilityError, match="cannot take --origin natural"):
        read(text, origin="natural")
