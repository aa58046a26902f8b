import json
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

from viability import ViabilityError, intake, read_settings
from viability._base.tidy import GOALS
from viability._settings.load import LoadSettings

PLAIN = [("Alder Creek", 1500), ("Río Claro", None)]


def read(text, encoding="utf-8", **picks):
    Path("goals.csv").write_text(text, encoding=encoding)
    return intake.read_goals(LoadSettings(goals="goals.csv", **picks))[0]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("population,goal\nAlder Creek,1500\nRío Claro,\n", "utf-8"),
        ('Goals, 2024\n\nStock,Recovery goal\n,(fish)\nAlder Creek,"1,500"\nRío Claro,NA\nTotal,1500\n', "cp1252"),
        ("River;Escapement goal\nAlder Creek;1.500,0\nRío Claro;-\n\nFrom the plan of 2013\n", "utf-16"),
        ("target\tpop\n1 500\tAlder Creek\ntarget\tpop\n\tRío Claro\nSource: the plan\t\n", "utf-8-sig"),
    ],
)
def test_goals_are_read_however_they_were_saved(folder, text, encoding):
    rows = read(text, encoding).rows
    assert rows.schema == GOALS
    assert rows.select("population", "goal").rows() == PLAIN


def test_other_columns_are_kept_as_numbers_or_text(folder):
    rows = read(
        "ESU,MPG,Population,Run,Species,Goal,High goal,Size (class),Risk\nNorth,Up,Alder,Fall,Coho,500,900,1,\n"
        "North,,North Fork of the Little Birch River,,Coho,,NA,large,\n"
    ).rows
    assert rows.row(0)[:8] == ("goals.csv", 2, "North", "Up", "Alder", "Fall", "Coho", 500)
    assert [json.loads(text) for text in rows["goal_columns"]] == [
        {"goal": 500, "high_goal": 900, "size_class": "1", "risk": None},
        {"goal": None, "high_goal": None, "size_class": "large", "risk": None},
    ]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "pop,goal\nA,0\nB,500-900\n",
            "row 2: the goal '0', under 'goal', is not a positive number. The same holds in row 3",
        ),
        ("pop,goal\nA,5\n a ,6\n", "row 3: 'a' is also in row 2"),
        ("pop,goal\nA,5\n,6\n", "row 3: has a goal but no name"),
        ("pop,low goal,high goal\nA,5,6\n", "Give --goal one of: 'low goal', 'high goal'"),
        ("pop,target year\nA,2030\n", "Give --goal one of: 'target year'"),
        ("name,plan_pop,goal\nA,B,5\n", "Give --goal-name one of: 'name', 'plan_pop'"),
        ("pop,goal\nA,1,500\nB,20\n", "row 2: The row has 3 cells"),
        ("pop;goal\nA;1.500\nB;800\n", "Give --decimal-mark"),
        ("pop,goal\n", "has a header but no populations"),
    ],
)
def test_what_is_wrong_or_unclear_is_refused(folder, text, said):
    with pytest.raises(ViabilityError, match=r"^goals\.csv") as refusal:
        read(text)
    assert said in str(refusal.value)


def test_a_stray_word_among_numbers_is_pointed_out(folder):
    source = read("esu,pop,goal,high\nN,A,5,9\nN,B,NaN,8\nN,C,5,tbd\nTotal,,10,17\n")
    assert source.rows["goal"].to_list() == [5, None, 5]
    assert "Warning: 'high' is kept as text, since 'tbd' in row 4 is not a number." in source.reading


def test_a_workbook_gives_its_one_sheet_of_goals(folder):
    def write(**sheets):
        with xlsxwriter.Workbook("goals.xlsx") as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)

    goals = [("population", "goal"), *PLAIN]
    write(Counts=[("stock", "year", "count"), ("Alder Creek", 2020, 5)], Plan=[("Our goals",), *goals])
    rows = intake.read_goals(LoadSettings(goals="goals.xlsx", sheet="Counts"), has_counts=True)[0].rows
    assert rows.select("population", "goal").rows() == PLAIN
    write(Old=goals[:2], New=goals)
    with pytest.raises(ViabilityError, match="--goal-sheet one of: New, Old"):
        intake.read_goals(LoadSettings(goals="goals.xlsx"))
    assert intake.read_goals(LoadSettings(goals="goals.xlsx", goal_sheet="old"))[0].rows.height == 1


def test_a_frame_is_read_as_a_file_is():
    rows = intake.read_goal_frame(
        pd.DataFrame(PLAIN, columns=["Unit", "Low"]), LoadSettings(goal="low", goal_name="unit")
    )
    assert rows.select("population", "goal").rows() == PLAIN


def test_goals_lie_beside_the_settings_and_may_lie_among_the_counts(tmp_path):
    (tmp_path / "region.toml").write_text('[load]\ngoals = "goals.csv"')
    (tmp_path / "goals.csv").write_text("population,goal\nAlder,5\n")
    (tmp_path / "counts.csv").write_text("stock,year,count\nAlder,2020,5\n")
    settings = read_settings(tmp_path / "region.toml").load
    assert [source.name for source in intake.read_goals(settings)] == ["goals.csv"]
    assert [source.name for source in intake.read_sources([str(tmp_path)], settings)] == ["counts.csv"]


@pytest.mark.parametrize(
    ("name", "picks", "n_rows"),
    [
        ("washington_goals", {}, 148),
        ("snake_goals", {"goal": "cbp_low"}, 69),
        ("snake_roles", {"goal": "cbp_low", "goal_name": "cbp_pop"}, 58),
    ],
)
def test_agencies_goals_are_read_whole(shared, name, picks, n_rows):
    (source,) = intake.read_goals(LoadSettings(goals=str(shared / f"data/review/{name}.csv"), **picks))
    assert source.rows.height == n_rows
