import sys
from pathlib import Path

import polars as pl
import psutil
import pytest

from tests.support.plans import population, rate, ratings_at, values_of
from tests.support.processors import fake_processors
from viability import Settings
from viability._base.errors import ViabilityError
from viability.assess.review.plans.checking import check_plans
from viability.assess.review.plans.subjects import UserColumns
from viability.user_sql import sandbox


def plan(sql="max(counted)", when="m >= goal"):
    return f'''
        measures = [{{name = "m", title = "Best count", sql = "{sql}"}}]
        ratings = [{{name = "viable", when = "{when}", is_good = true}}, {{name = "not viable", when = "true"}}]
    '''


def check(text):
    Path("ours.toml").write_text(text)
    check_plans(Settings(review={"plans": ["ours.toml"]}), UserColumns({"role": pl.String()}, {}))


def refusal(text):
    with pytest.raises(ViabilityError) as caught:
        check(text)
    assert str(caught.value).startswith("ours.toml")
    return str(caught.value)


def test_a_reason_gives_what_decided_or_what_is_missing():
    result = rate(
        plan(),
        population(years=[120]),
        population(years=[80]),
        population(years=[None]),
        population(years=[80], goal=None),
        population(years=[80], is_comparable=False),
        population(None, last_year=None),
    )
    assert ratings_at(result) == ["viable", "not viable", *["undetermined"] * 4]
    assert ratings_at(result, column="reason") == [
        "its best count is 120 and its goal is 100",
        "its best count is 80, where 'viable' needs at least 100",
        "its best count is not known",
        "it has no goal",
        "its counts cannot be compared with its goal",
        "it has no counts",
    ]


def test_a_group_says_how_many_it_lacks():
    groups = """
        group_measures = [{name = "n", title = "Viable populations", sql = "count(*) FILTER (rating = 'viable')"}]
        group_ratings = [{name = "viable", when = "n >= n_populations / 2"}, {name = "not viable", when = "true"}]
    """
    result = rate(plan() + groups, *(population(years=[count]) for count in (200, 1, 1, 1, 1)))
    assert ratings_at(result, "esu", "reason") == ["it has 1 of the 3 viable populations that 'viable' needs"]


@pytest.mark.parametrize("sql", ["NULL", "max(counted) / 0", "(max(counted) - 5) / 0", "stddev(counted)"])
def test_a_measure_that_is_no_number_passes_no_test(sql):
    result = rate(plan(sql), population(years=[5]))
    assert (values_of(result, "m"), ratings_at(result)) == ([None], ["undetermined"])


def test_a_measure_can_be_text():
    result = rate(plan("if(abundance > 50, 'high', 'low')", "m = 'high'"), population(60), population(40))
    assert values_of(result, "m", column="text_value") == ["high", "low"]
    assert ratings_at(result) == ["viable", "not viable"]


def test_a_column_of_the_goals_that_clashes_gets_a_prefix():
    own = population(trend=0.1, goal_columns='{"trend": "up", "role": "core"}')
    assert ratings_at(rate(plan("trend", "m > 0 AND goal_trend = 'up' AND role = 'core'"), own)) == ["viable"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (plan("max(countd)"), ["[[measures]] 'm', sql", "The nearest is counted"]),
        (plan(when="rol = 'core'"), ["[[ratings]] 'viable', when", "The nearest is role"]),
        (plan("medain(counted)"), ["'m'", "median()"]),
        (plan("counted"), ["needs an aggregate"]),
        (plan("max(counted"), ["not a whole SQL expression"]),
        (plan(when="abundance"), ["true or false"]),
        (plan(when="trend_label = 'fel'"), ["The nearest is 'fell'"]),
        (plan().replace("when", "wen", 1), ["wen", "when"]),
        (plan() + """group_measures = [{name = "n", sql = "count(*) FILTER (rating = 'viabel')"}]""", ["'viable'"]),
        (plan("(SELECT count(*) FROM 'ours.toml')"), ["cannot read files"]),
        (plan("read_text('ours.toml')"), ["cannot read files"]),
        (plan("random()"), ["random()", "replayed"]),
        (plan("year(now())"), ["now()", "replayed"]),
        (plan("year(current_date)"), ["current_date", "replayed"]),
        (plan("len(range(4000000000))"), ["'m'", "too much memory"]),
        (plan("len(range(500000000))"), ["'m'", "too much memory"]),  # 4 GB, which a system would grant
    ],
)
def test_a_wrong_plan_is_refused_with_its_place(folder, text, words, monkeypatch):
    monkeypatch.setattr("viability.user_sql.sandbox.SECONDS", 120)  # or a busy machine meets this limit first
    said = refusal(text)
    assert all(each in said for each in words), said


def test_a_prefix_does_not_take_the_name_of_another_column():
    own = population(goal_columns='{"trend": 1, "goal_trend": 2}')
    assert values_of(rate(plan("10 * goal_trend + goal_goal_trend"), own), "m") == [21]


def test_an_endless_plan_is_stopped_and_the_next_one_works(folder, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sandbox, "SECONDS", 1.0)
        said = refusal(plan("levenshtein(repeat('a', 3000000), repeat('b', 3000000))"))
    assert "'m', sql: it was stopped after" in said
    check(plan())


def test_the_worker_does_not_hold_the_folder_that_it_was_started_in(folder, monkeypatch):
    (place := folder / "place").mkdir()
    with monkeypatch.context() as patch:
        patch.chdir(place)
        patch.setattr(sandbox, "_workers", workers := [])
        sandbox.evaluate({}, ["SELECT 1"])
    try:
        assert sys.platform == "win32" or psutil.Process(workers[0]._process.pid).cwd() != str(place)
        place.rmdir()  # which only Windows would refuse
    finally:
        workers[0].stop()


@pytest.mark.parametrize("count", [64, 256])
def test_plans_and_filters_work_on_a_machine_with_many_processors(folder, monkeypatch, count):
    fake_processors(count, folder, monkeypatch)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", str(count))
    monkeypatch.setattr(sandbox, "_workers", workers := [])
    try:
        assert ratings_at(rate("recovery_goals", population())) == ["meets goal"]
    finally:
        workers[0].stop()


def test_a_request_finds_nothing_of_the_one_before():
    sandbox.evaluate({"given": pl.DataFrame({"x": [1]})}, ["CREATE TABLE made AS FROM given"])
    for name in ("given", "made"):
        assert sandbox.evaluate({}, ["SELECT count(*) FROM (SHOW ALL TABLES)"])[0].item() == 0
        with pytest.raises(sandbox.SqlError, match="does not exist"):
            sandbox.evaluate({}, [f"FROM {name}"])
