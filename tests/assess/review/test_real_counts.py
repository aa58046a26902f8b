import pytest
from pytest import approx

from tests.support.review import review_of, row_of


@pytest.fixture
def misjudged(shared):
    return lambda name: review_of(shared / f"data/misjudged/{name}.csv")


def test_the_snake_river(shared):
    review = review_of(shared / "data/review/snake_2024_counts.csv")
    populations = review["populations"]
    assert (populations.height, populations["trend"].count(), set(populations["basis"])) == (56, 56, {"natural"})
    assert row_of(review, "Salmon River Lower Mainstem")["trend_label"] == "fell"
    assert row_of(review, "Camas Creek")["is_concern"]
    bear = row_of(review, "Bear Valley Creek")
    assert bear["last_count"] == 187
    assert "187 (SGS and Weir) and 6 (PIT-tag) in 2024" in bear["notes"]
    assert "rests_on_reference" in row_of(review, "Big Creek")["kinds"]


@pytest.mark.parametrize(("name", "factor"), [("pink_zeros_vs_blanks", 1), ("index_scale", 1000)])
def test_the_same_series_written_two_ways_has_the_same_answers(misjudged, name, factor):
    one, other = misjudged(name)["populations"].to_dicts()
    for column in ("trend", "trend_low", "share_of_baseline", "risk_25"):
        assert other[column] == approx(one[column])
    for column in ("abundance", "outlook_high"):
        assert other[column] == approx(factor * one[column])
    assert other["is_concern"] == one["is_concern"]


def test_an_unsurveyed_pink_line_is_no_decline(misjudged):
    lines = misjudged("pink_one_line_unsurveyed")["populations"]
    assert lines.select("last_year", "is_stale", "trend_label", "is_concern").rows() == [
        (2024, False, "no clear change", False),
        (2013, True, "no clear change", False),
    ]


def test_a_cycle_gets_one_note(misjudged):
    notes = misjudged("cyclic_sockeye")["notes"].filter(is_general=False, is_concern=False)
    assert notes["kind"].to_list() == ["cyclic"] * 3


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("last_count_partial", "rests_on_one_count"),
        ("last_count_huge_cv", "rests_on_one_count"),
        ("last_count_huge_cv", "halved"),
        ("sparse_steady_fall", "steady_fall"),
        ("flat_then_last_few", "quasi_extinct"),
    ],
)
def test_what_must_be_said(misjudged, name, kind):
    assert kind in misjudged(name)["notes"]["kind"]
