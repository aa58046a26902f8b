import re
import shutil
from pathlib import Path

import pytest

from tests.support.commands import ask, run_command
from tests.support.counts import noisy_walk, region, stock

PLAN = """
measures = [{name = "best", sql = "max(smoothed)"}]
ratings = [{name = "secure", when = "best >= goal AND role = 'core'"}, {name = "insecure", when = "true"}]
"""
QUICK = Path(__file__).parents[1] / "support/quick.toml"


def write_inputs(folder):
    region(stock("Alder", noisy_walk(1)), stock("Birch", noisy_walk(2))).write_csv(folder / "counts.csv")
    (folder / "goals.csv").write_text("population,goal,role\nAlder,10,core\nBirch,90000,core\n")
    (folder / "ours.toml").write_text(PLAN)


@pytest.fixture
def planned(viability, made_once, folder):
    """A run under a plan whose file has since been deleted."""

    def make(path):
        write_inputs(at := path.parent)
        given = ("--goals", at / "goals.csv", "--plan", at / "ours.toml", "--config", QUICK)
        viability("run", at / "counts.csv", *given, "--db", path)
        (at / "ours.toml").unlink()

    return Path(shutil.copy(made_once("planned", make), folder))


def test_a_built_in_plan_is_printed():
    assert 'name = "washington"' in run_command(["plan", "washington"], 0).out
    assert "Did you mean 'washington'?" in run_command(["plan", "washingtn"], 1).err


def test_a_trial_agrees_with_a_run_and_writes_nothing(planned):
    Path("ours.toml").write_text(PLAN)
    before, out = planned.read_bytes(), run_command(["plan", "ours.toml", "--try"], 0).out
    stored = ask("SELECT population, rating, reason FROM answers.ratings ORDER BY 1")
    assert stored["rating"].to_list() == ["secure", "insecure"]
    for population, rating, reason in stored.rows():
        assert re.search(rf"{population} +{rating} .*{re.escape(reason)}", out)
    assert planned.read_bytes() == before


def test_replay_and_like_need_no_file(planned, viability):
    viability("replay", 1)
    before = ask("FROM answers.ratings ORDER BY ALL")["plan", "rating", "chance"]
    viability("assess", "--like", 1)
    assert ask("FROM answers.ratings ORDER BY ALL")["plan", "rating", "chance"].equals(before)


def test_a_wrong_plan_is_refused_before_anything_is_loaded(folder):
    write_inputs(folder)
    Path("ours.toml").write_text(PLAN.replace("role", "rol"))
    said = run_command(["run", "counts.csv", "--goals", "goals.csv", "--plan", "ours.toml"], 1).err
    assert "ours.toml: [[ratings]] 'secure', when" in said
    assert "The nearest is role" in said
    assert "Prefect" not in said
    assert not Path("viability.duckdb").exists()


@pytest.mark.parametrize("command", [["assess"], ["run", "counts.csv"]])
def test_a_plan_is_checked_against_the_stored_goals(planned, folder, command):
    write_inputs(folder)
    Path("ours.toml").write_text(PLAN.replace("role", "rol"))
    said = run_command([*command, "--plan", "ours.toml"], 1).err
    assert "The nearest is role" in said
    assert "Prefect" not in said
