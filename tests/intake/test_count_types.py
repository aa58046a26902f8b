import math

import polars as pl
import pytest

from tests.support.commands import run_command
from viability import Settings, assess_counts, intake
from viability._base.errors import ViabilityError
from viability._settings.load import LoadSettings
from viability.pipelines import loading
from viability.quality.suites import previewing
from viability.store.database import Database
from viability.store.loads import read_present


def table(header, *columns):
    return f"year,{header}\n" + "".join(
        f"{2001 + n},{','.join(map(str, row))}\n" for n, row in enumerate(zip(*columns, strict=False))
    )


LOGS, FISH, FEW = (6.5, -0.5, 0.0), (812, 640, 955), (8, 0, 5)


@pytest.mark.parametrize(
    "header",
    [
        "index",
        "Redd Index",
        "density",
        "CPUE",
        "fish per km",
        "fish/100m2",
        "birds per hectare",
        "area",
        "Area (ha)",
        "area_km2",
        "Area (m²)",
        "colony area",
        "RelativeAbundance",
        "Alder Creek index",
        "encounter rate",
    ],
)
def test_a_header_that_suggests_an_index_is_taken_so_unless_overruled(read, header):
    taken, overruled = (read(table(header, FISH), count=header, count_type=kind) for kind in (None, "total"))
    assert set(taken.rows["count_type"]) == {"index"}
    assert any(line.startswith("Warning") and "--count-type total" in line for line in taken.reading)
    assert set(overruled.rows["count_type"]) == {"total"}
    assert taken.rows["stock"].equals(overruled.rows["stock"])


@pytest.mark.parametrize("values", [FISH, FEW])
@pytest.mark.parametrize(
    "name",
    [
        "Logan River",
        "logbook",
        "Log Creek",
        "Log Cabin Creek",
        "Area 4",
        "Area B",
        "Index Creek",
        "Bay Area",
        "Ha Ha Creek",
        "Alder/Day Creek",
        "Spawners per year",
        "Area under the curve",
        "Loggerhead",
    ],
)
def test_a_real_name_is_neither_an_index_nor_a_logarithm(read, name, values):
    for rows in (read(table(name, values), count=name), read(table(f"{name},Elm", values, FISH), count=(name, "Elm"))):
        assert rows.rows["count_type"].is_null().all()


def test_only_the_index_among_several_columns_is_one(read):
    rows = read(table("Alder index,Birch", FISH, FISH), count=("Alder index", "Birch")).rows
    assert dict(rows["stock", "count_type"].rows()) == {"Alder index": "index", "Birch": None}


def test_no_option_turns_a_stated_index_into_animals(read):
    text = table("index,count_type", FISH, ("total", "index", ""))
    found = {kind: read(text, count_type=kind).rows["count_type"].to_list() for kind in (None, "total", "index")}
    assert found == {None: ["total", "index", "index"], "total": ["total", "index", "total"], "index": ["index"] * 3}


@pytest.mark.parametrize(
    "header",
    ["log_abundance", "ln(N)", "LogCount", "logcount", "lnN", "log10_spawners", "Seals (log)", "log Alder Creek"],
)
def test_a_header_that_suggests_logarithms_stops_the_load(read, header):
    with pytest.raises(ViabilityError, match="--count-type log10"):
        read(table(header, LOGS))
    assert read(table(header, LOGS), count_type="index").rows["count"].to_list() == list(LOGS)


@pytest.mark.parametrize(("kind", "base"), [("log", math.e), ("log10", 10)])
def test_logarithms_are_unlogged(read, kind, base):
    rows = read(table("log_count", (3.5, -1, -1, 0, "-Inf", "NA")), count_type=kind, scale=10).rows
    assert rows["count"].to_list() == pytest.approx([10 * base**3.5, 10 / base, 10 / base, 10, 0, None])
    assert set(read(table("log_density", LOGS), count_type=kind).rows["count_type"]) == {"index"}


@pytest.mark.parametrize(("kind", "unit"), [("log", 1), ("log10", math.log(10))])
def test_the_error_of_a_logarithm_gives_the_right_cv(read, tmp_path, kind, unit):
    cv = math.sqrt(math.exp((0.1 * unit) ** 2) - 1)
    limits = [[each + sign * 0.1959964 for each in LOGS] for sign in (-1, 1)]
    (tmp_path / "errors.csv").write_text(table("log_count", [0.1] * 3))
    for text, more in (
        *((table(f"log_count,{name}", LOGS, [0.1] * 3), {}) for name in ("se", "log_se", "log_count_se")),
        (table("log_count,variance", LOGS, [0.01] * 3), {}),
        (table("log_count,lower95,upper95", LOGS, *limits), {}),
        (table("log_count,cv", LOGS, [cv] * 3), {}),
        (table("log_count", LOGS), {"errors": str(tmp_path / "errors.csv"), "error_kind": "se"}),
    ):
        assert read(text, count_type=kind, **more).rows["count_cv"].to_list() == pytest.approx([cv] * 3, 1e-5), text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("count", FISH), "812, in row 2, is too large"),
        (table("log10_count", LOGS), "Give --count-type log10"),
        (table("log(count+1)", LOGS), "a number added first"),
        (table("log Alder,Birch", LOGS, FEW), "'Birch' does not"),
        (table("log_count,se", LOGS, FISH), "errors are too large"),
    ],
)
def test_what_cannot_be_unlogged_rightly_is_refused(read, text, cause):
    with pytest.raises(ViabilityError, match=cause):
        read(text, count_type="log")


def test_a_frame_follows_the_same_rules():
    frame = pl.DataFrame({"stock": "Fen", "year": range(2001, 2013), "value": [7.1, 7.0, 7.2] * 4})
    goals = pl.DataFrame({"population": ["Fen*"], "goal": 1000})
    with previewing():
        with pytest.raises(ViabilityError, match="logarithms"):
            assess_counts(frame.rename({"value": "log_n"}))
        with pytest.warns(UserWarning, match="taken as an index"):
            units = assess_counts(frame.rename({"value": "density"}), Settings(only="review")).tables["units"]
        found = assess_counts(frame, Settings(only="review", load={"count_type": "log"}), goals).tables
    assert units["count_type"][0] == "index"
    assert found["answers.populations"]["goal"].to_list() == [1000]
    assert found["answers.years"]["counted"][0] == pytest.approx(math.exp(7.1))


def test_footnote_marks_leave_a_goals_name_unless_they_are_part_of_it():
    marked = {"Cedar*": "Cedar", "Dogwood 2/": "Dogwood", "Elm Cr. [a]": "Elm Creek"}
    kept = ["Area 4", "Reach 1/2", "Reach 1/ 3", "Star*", "Fir [b]", "Gum", "Gum*"]
    settings = LoadSettings(rename={"Elm Cr.": "Elm Creek"})
    goals = intake.read_goal_frame(pl.DataFrame({"population": [*marked, *kept], "goal": 10}), settings)
    counts = pl.DataFrame({"stock": ["Star*", "Fir"], "survey_method": ["", "b"]})
    rows, (line,) = intake.without_marks(goals, counts, settings)
    assert rows["population"].to_list() == [*marked.values(), *kept]
    assert "'Cedar*', 'Dogwood 2/'" in line


@pytest.fixture
def flattering(shared):
    return shared / "data/flattering"


def reviewed(path, **load):
    with previewing():
        return assess_counts(pl.read_csv(path), Settings(only="review", load=load)).tables["answers.populations"]


def test_a_plain_index_has_no_risk_and_is_not_nearly_gone(flattering):
    with pytest.warns(UserWarning, match="'index' are taken as an index"):
        found = reviewed(flattering / "plain_index.csv")
    assert found.height == 2 and found["risk_25"].is_null().all() and not found["is_concern"].any()


def test_logged_counts_are_asked_about_and_then_steady(flattering, folder):
    path = flattering / "logged_counts.csv"
    assert "'log_abundance' suggests" in run_command(["load", path, "--dry-run"], 1).err
    assert "are unlogged" in run_command(["load", path, "--dry-run", "--count-type", "log"], 0).out
    found = reviewed(path, count_type="log").filter(population="South Spit").row(0, named=True)
    assert found["abundance"] == pytest.approx(3000, rel=0.15) and abs(found["trend"]) < 0.02


def test_marked_goals_find_their_counts_and_an_abbreviation_is_only_offered(flattering, folder):
    settings = Settings(load={"goals": str(flattering / "match_goals.csv")})
    with previewing():
        sources = loading.read_aloud([str(flattering / "match.csv")], settings.load)
        checked = loading.check_load(sources, read_present(Database(folder / "none.duckdb")), settings, False)
    assert {"Cedar Creek", "Dogwood Creek", "Elm Cr."} <= set(checked.goals.goals["population"])
    dropped, *others = checked.goal_warnings
    assert "'Cedar Creek*', 'Dogwood Creek 2/'" in dropped and dropped in checked.description(None, 0)
    assert dropped in checked.goals.files["reading"][0]
    assert any("Elm Cr." in line and "Elm Creek" in line for line in others)
    assert not any("Cedar" in line or "Dogwood" in line for line in others)
