"""The built-in plans against agencies' published results, and the manual's worked plan."""

import tomllib

import polars as pl
from pytest import approx

from tests.support.manual import ROOT
from tests.support.plans import goals_of
from tests.support.review import review_of
from viability import intake, quality
from viability._base.tidy import COUNTS
from viability._settings.load import LoadSettings
from viability.quality.suites import previewing


def reviewed(counts, goals, load, **review):
    load = LoadSettings(goals=[str(goals)], **load)
    with previewing():
        rows = intake.identify(intake.read_sources([str(counts)], load), pl.DataFrame(), load)
        accepted = quality.check_rows(rows, load)[0].filter(disposition="accepted").select(COUNTS.names())
    ages = next((each.rows for each in intake.read_ages(load)), None)
    return review_of(accepted, {"review": review}, goals=intake.read_goals(load, has_counts=True)[0].rows, ages=ages)


def test_washington(shared):
    folder, load = shared / "data/review", {"stock": "COMMONPOPNAME2", "count": "final_abundance"}
    files = folder / "washington_2024_counts.csv", folder / "washington_goals.csv"
    review = reviewed(*files, load, year=2023, plans=["washington"])
    scores = review["measures"].filter(measure="future_status").join(review["ratings"], on="esu").drop_nulls("value")
    # Both list the ESUs by species, and then by name.
    published = pl.read_csv(shared / "reference/published/scorecards/washington_2024_esu_results.csv")
    assert scores["value"].to_list() == approx(published["FutureStatus (see methods)"].to_list(), rel=0.19)
    missed = scores.filter(pl.col("rating") != published["OverallRecoveryCategory"].cast(pl.String))
    assert missed["esu", "value"].rows() == [("Steelhead (Snake River Basin DPS)", approx(23.7, abs=0.05))]


def test_the_tribes_table(shared):
    files = shared / "data/review/snake_2024_counts.csv", shared / "data/review/snake_goals.csv"
    review = reviewed(*files, {"goal": "cbp_low"}, year=2024, plans=["quasi_extinction"])
    found = review["ratings"].filter(rating="at threshold").sort("esu", "population")
    assert found["population"].to_list() == [
        *("Asotin Creek", "Middle Fork Salmon River Lower Mainstem", "Tucannon River", "Yankee Fork"),
        *("East Fork Salmon River", "Middle Fork Salmon River Upper Mainstem", "Pahsimeroi River", "Secesh River"),
    ]
    assert found["chance"][-1] == approx(0.5, abs=0.05)
    of_esus = review["measures"].filter(level="esu").pivot("measure", index="esu", values="value")
    assert of_esus["n_counted", "n_projected"].rows() == [(34, 12), (22, 2)]
    assert of_esus["mean_share_of_goal"].to_list() == approx([0.187, 0.313], abs=0.001)


def test_klamath(shared):
    counts = pl.read_csv(shared / "data/review/klamath_fall_chinook.csv")
    review = review_of(
        counts.select("year", stock=pl.lit("Klamath"), count="natural_adults"),
        {"review": {"year": 2017, "plans": ["overfished"]}},
        goals=goals_of({"population": "Klamath", "goal": 30_525}),
    )
    assert review["measures"]["value"].to_list() == [approx(19_286, abs=0.5)]
    assert review["ratings"]["rating"].to_list() == ["overfished"]


def test_the_manuals_matrix_on_the_snake_rivers_roles(shared, tmp_path):
    text = (ROOT / "docs/plans/matrix_plan.toml").read_text(encoding="utf-8")
    roles = pl.read_csv(shared / "data/review/snake_roles.csv")
    invented = pl.Series("diversity", [("low", "moderate", "high")[row % 3] for row in range(roles.height)])
    roles.with_columns(invented).write_csv(tmp_path / "roles.csv")
    files, load = (shared / "data/review/snake_2024_counts.csv", tmp_path / "roles.csv"), {"goal": "cbp_low"}
    (tmp_path / "ages.csv").write_text("species,age_3,age_4,age_5\nChinook,0.1,0.6,0.3\nSteelhead,0.1,0.5,0.4\n")
    load["ages"] = [str(tmp_path / "ages.csv")]
    review = reviewed(*files, load | {"goal_name": "cbp_pop"}, year=2024, definitions=[tomllib.loads(text)])
    matrix = {
        "very low": ("highly viable", "viable", "maintained"),
        "low": ("viable", "viable", "maintained"),
        "moderate": ("maintained", "maintained", "high risk"),
        "high": ("high risk",) * 3,
    }
    risks = review["measures"].filter(measure="abundance_risk").join(review["populations"], on="population_id")
    diversity = pl.col("goal_columns").str.json_path_match("$.diversity")
    cases = risks.drop_nulls("text_value").select("text_value", diversity, "rating").rows()
    assert len(cases) > 45
    assert all(rating == matrix[risk][("low", "moderate", "high").index(own)] for risk, own, rating in cases)
    groups = review["ratings"].filter(pl.col("level") != "population")
    assert groups.filter(level="esu")["rating"].to_list() == ["not viable"] * 2
    assert "of the 12 filled roles that 'viable' needs" in groups.filter(mpg="Salmon River")["reason"].item()
