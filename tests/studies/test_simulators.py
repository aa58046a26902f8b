from pathlib import Path

import numpy as np
import polars as pl
import pytest

from tests.support.commands import run_command
from viability import Settings, assess_counts
from viability._base.resources import DATA, SCHEMAS
from viability.studies.simulators.life_tables import built_in
from viability.studies.simulators.salmon import simulate_salmon
from viability.studies.simulators.walk import miscounted, walk

STEELHEAD = (SCHEMAS / "life_tables/steelhead.toml").read_text()


def simulate(*arguments, code=0):
    return run_command(["simulate", *arguments], code)


def salmon(table, n_stocks=200, n_years=20, **options):
    return simulate_salmon(table, n_stocks, n_years, np.random.default_rng(1), **options)


def test_the_walk_has_the_growth_and_variances_asked_for():
    random = np.random.default_rng(1)
    steps = np.diff(np.log(miscounted(walk(2000, 30, 1000, -0.05, 0.04, random), 0.1, random)))
    assert steps.mean() == pytest.approx(-0.05, abs=0.003)
    assert steps.var() == pytest.approx(0.04 + 2 * 0.1, rel=0.03)


def test_without_chance_a_stock_grows_as_the_papers_matrix_does():
    still = {"egg_variance": 0, "freshwater_variance": 0, "ocean_variance": 0, "density_dependence": False}
    matrix = np.diag([0.044, 0.8, 0.784 * 0.8, 0.8], -1)
    matrix[0, 4], matrix[4, 2] = 0.4815 * 0.018 * 2747, 0.216 * 0.8
    wild = salmon(built_in("spring-chinook").model_copy(update=still), 1, 200).wild[0]
    assert wild[-1] / wild[-2] == pytest.approx(np.abs(np.linalg.eigvals(matrix)).max(), rel=1e-4)


def test_a_perturbed_start_loses_one_brood():
    ages = salmon(built_in("spring-chinook"), perturbed_ages=True).wild_by_age
    assert not ages[:, 3, 3].any() and not ages[:, 4, 4].any()
    assert ages[:, 3, 4].all() and ages[:, 4, 3].all()


@pytest.mark.parametrize("model", ["walk", "spring-chinook", "fall-chinook", "steelhead", "sockeye"])
def test_files_are_seeded_and_load_as_they_are(folder, model):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        simulate(model, "--out", name, "--seed", seed, "--stocks", 2, "--years", 20)
    assert Path("a").read_bytes() == Path("b").read_bytes() != Path("c").read_bytes()
    status = assess_counts(pl.read_csv("a"), Settings(only="review")).tables["answers.populations"]
    assert status["population"].sort().to_list() == ["Simulated 1", "Simulated 2"]


def test_the_example_is_the_simulated_region(folder):
    simulate("region", "--out", "region.csv")
    assert Path("region.csv").read_bytes() == (DATA / "simulated_region.csv").read_bytes()


def test_a_life_table_of_ones_own_is_simulated_like_a_built_in_one(folder):
    Path("own.toml").write_text(STEELHEAD)
    simulate("--life-table", "own.toml", "--out", "own.csv", "--hatchery-input", 0.5)
    simulate("steelhead", "--out", "built_in.csv", "--hatchery-input", 0.5)
    assert Path("own.csv").read_bytes() == Path("built_in.csv").read_bytes()
    assert pl.read_csv("own.csv")["frac_wild"].min() < 0.7


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("0.923, 1]", "0.923, 0.9]", "last entry of maturing must be 1"),
        ("0.923, 1]", "1]", "maturing has 4 entries and survival has 5"),
        ("= 0.047", "= 4.7", "egg_survival: Input should be less than or equal to 1"),
        ("= 2500", "= 2.5", "each spawner would leave"),
        ("freshwater_years", "freshwater_year", "Did you mean 'freshwater_years'"),
    ],
)
def test_a_wrong_life_table_is_explained(folder, right, wrong, message):
    Path("own.toml").write_text(STEELHEAD.replace(right, wrong))
    assert message in simulate("--life-table", "own.toml", "--out", "out.csv", code=1).err
    assert not Path("out.csv").exists()


def test_refusals(folder):
    Path("kept.csv").write_text("mine")
    assert "already exists" in simulate("walk", "--out", "kept.csv", code=1).err
    assert Path("kept.csv").read_text() == "mine"
    assert "does not apply to steelhead" in simulate("steelhead", "--mu", 0, "--out", "a", code=2).err
    assert "either MODEL or" in simulate("--out", "a", code=2).err
    assert "must be from" in simulate("walk", "--counting-variance", "nan", "--out", "a", code=2).err
    assert "billion" in simulate("walk", "--mu", 1, "--out", "a", code=1).err
