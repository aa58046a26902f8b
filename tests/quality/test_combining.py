import polars as pl
import pytest

from viability import intake, quality
from viability._settings.load import LoadSettings

PARTS = {
    "count": [300, 100],
    "count_cv": [0.1, 0.4],
    "harvest_rate": [0.25, 0.5],
    "wild_for_trend": [30, 10],
    "is_wild_only": [True, None],
    "method_code": ["2", "1"],
}


def combined(rule, **changes):
    settings = LoadSettings(duplicates=rule)
    source = intake.read_frame(pl.DataFrame({"stock": "Ash", "year": 2001, "count": [1, 2]}), settings)
    rows = intake.identify([source], pl.DataFrame(), settings)
    rows = rows.with_columns(pl.Series(name, values, rows.schema[name]) for name, values in (PARTS | changes).items())
    return quality.check_rows(rows, settings)[0].filter(disposition="accepted").select(list(PARTS)).row(0)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        # Errors of 30 and 40 make 50, and 200 fish were caught from runs of 400 and 200.
        ("sum", (400, 50 / 400, 200 / 600, 40, None, "1+2")),
        ("mean", (200, 50 / 400, 200 / 600, 20, None, "1+2")),
        ("max", (300, 0.1, 0.25, 30, True, "2")),
        ("last", (100, 0.4, 0.5, 10, None, "1")),
    ],
)
def test_each_rule_combines_the_side_values(rule, expected):
    assert combined(rule) == pytest.approx(expected)


def test_a_value_that_one_part_lacks_is_unknown_for_the_sum():
    lacking = {name: [PARTS[name][0], None] for name in ("count_cv", "harvest_rate", "wild_for_trend")}
    assert combined("sum", **lacking)[:4] == (400, None, None, None)
    assert combined("sum", count=[300, None], **lacking)[:4] == (None, None, None, None)
