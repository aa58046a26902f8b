"""What the model declares is what is stored, and what plans and plain SQL clients get."""

import ast
from contextlib import nullcontext

import polars as pl
import pytest

from tests.support.commands import ask
from tests.support.decisions import COUNTS, decide
from tests.support.entries import DATABASE, load
from tests.support.manual import ROOT
from tests.support.plans import population, rate, values_of
from viability import Settings, assess_counts
from viability.assess.review import schemas
from viability.model import concerns, notes  # noqa: F401, since concerns declare their kinds on import
from viability.model.columns import Column
from viability.model.tables import TABLES
from viability.quality.suites import previewing
from viability.store import loads

# Stored in released databases, so users' queries name them.
RELEASED_KINDS = """
    rests_on_one_count rests_on_break surveys_disagree rests_on_reference rests_on_other_survey of_plan near_match
    counts_left_out stale unlike_counts once_hatchery cyclic no_counts few_recent_counts provisional hatchery_total
    all_fish is_index joint_trend zeros_stand_in hatchery_parents assumed_threshold may_fall_further quasi_extinct
    near_zero ends_in_zero far_from_goal high_risk halved low_abundance depleted sudden_fall steady_fall
    mostly_hatchery likely_threatened red_status
"""


def test_the_migrations_make_the_tables_that_the_model_declares(folder):
    load(COUNTS)
    for table, columns in TABLES.items():
        stored = dict(ask(f"DESCRIBE _store.{table}")["column_name", "column_type"].rows())
        stored = {name: kind for name, kind in stored.items() if name not in ("run_id", "row_id", "row_check")}
        assert stored == {name: column.sql_type for name, column in columns.items()}, table


def test_no_released_kind_of_note_is_renamed():
    assert set(RELEASED_KINDS.split()) <= set(notes.KINDS)


def test_the_view_of_counts_marks_those_that_the_assessment_leaves_out(folder):
    load(COUNTS)
    decide("exclude", "Alder", "--year", "2003-2005")
    decide("exclude", "Alder", "--year", "2019")
    decide("exclude", "Birch")
    decide("exclude", "Cedar [weir]", "--year", "2000")
    decide("revoke", 4)
    left_out = loads.read_data(DATABASE).counts.filter(pl.col("count").is_null())["stock_id", "year"]
    assert left_out.height == 24
    assert sorted(ask("SELECT stock_id, year FROM counts WHERE is_excluded").rows()) == sorted(left_out.rows())


@pytest.fixture
def new_answer(monkeypatch):
    """As a later release that has taken a name which some goals already use."""
    monkeypatch.setitem(TABLES["review_populations"], "capacity", Column(name="capacity", sql_type="DOUBLE"))
    monkeypatch.setitem(schemas.POPULATIONS, "capacity", pl.Float64())


@pytest.mark.usefixtures("new_answer")
def test_a_name_that_we_take_later_still_gives_plans_the_users_column():
    plan = "[[measures]]\nname = 'm'\nsql = 'capacity'"
    assert values_of(rate(plan, population(capacity=1.0, goal_columns='{"capacity": 7}')), "m") == [7]
    assert values_of(rate(plan, population(capacity=1.0)), "m") == [1]


@pytest.mark.usefixtures("new_answer")
@pytest.mark.parametrize(("sql", "is_warned"), [("capacity", True), ("abundance", False)])
def test_a_plan_that_reads_such_a_column_gets_a_warning(sql, is_warned):
    settings = Settings(only="review", review={"definitions": [{"name": "p", "measures": [{"name": "m", "sql": sql}]}]})
    goals = pl.DataFrame({"population": ["Alder"], "goal": [1000], "capacity": [7]})
    with previewing(), pytest.warns(match="capacity is the column of your goals") if is_warned else nullcontext():
        measures = assess_counts(COUNTS, settings, goals).tables["answers.measures"]
    assert (measures.filter(population="Alder")["value"].item() == 7) == is_warned


def test_no_text_is_multiplied_by_a_condition():
    def is_text(node):
        return isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str))

    found = [
        f"{path.name}:{node.lineno}"
        for path in (ROOT / "src").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult) and is_text(node.left)
        if isinstance(node.right, ast.Compare | ast.BoolOp | ast.UnaryOp) or ast.unparse(node.right).startswith("bool(")
    ]
    assert found == []
