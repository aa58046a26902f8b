import json
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
import xlsxwriter

from viability import ViabilityError, intake, read_settings
from viability._base.tidy import GOALS
from viability._settings.load import LoadSettings, Picks
from viability.intake.formats.delimited import grid_from_text
from viability.intake.goals.table import goal_table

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
            "pop,goal\nA,0\nB,many\n",
            "row 2: the goal '0', under 'goal', is not a positive number. The same holds in row 3",
        ),
        ("pop,goal\nA,5\n a ,6\n", "row 3: 'a' is also in row 2"),
        ("pop,goal\nA,5\nB,900-500\n", "row 3: the goal's upper end is not a number at or over"),
        ("pop,lower,upper\nA,9,5\n", "row 2: the goal's upper end is not"),
        ("pop,from_year,to_year,goal\nA,2000,2010,5\nA,2010,,6\n", "row 3: 'A' overlaps row 2"),
        ("pop,year,goal\nA,2000,5\nA,2000,6\n", "row 3: 'A' overlaps row 2"),
        ("pop,from_year,to_year,goal\nA,2000,1990,5\n", "row 2: ends before it begins"),
        ("pop,from_year,goal\nA,soon,5\n", "row 2: 'soon', under 'from_year', is not a year"),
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


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ('pop,from_year,goal\nA,2000,"500-1,000"\nA,2010,700\n', [(500, 1000, 2000), (700, None, 2010)]),
        ("pop,year,lower,upper\nA,2000,5,9\nA,2001,6,\n", [(5, 9, 2000), (6, None, 2001)]),
        ("pop,year,goal\nA,2030,5\nB,2040,6 to 8\n", [(5, None, None), (6, 8, None)]),
        ("pop,goal,lower,upper\nA,7,5,9\n", [(7, None, None)]),
    ],
)
def test_goals_may_change_and_may_be_ranges(folder, text, rows):
    assert read(text).rows.select("goal", "goal_high", "from_year").rows() == rows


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


def misread(shared, name, **picks):
    return intake.read_goals(LoadSettings(goals=str(shared / f"data/misread_again/goals_{name}.csv"), **picks))[0]


@pytest.mark.parametrize(
    ("name", "picks", "option", "answer", "goals"),
    [
        ("thousands_title", {}, "scale", 1000, [1500, 750]),
        ("thousands_unit", {}, "scale", 1000, [1500, 750]),
        ("thousands_hdr", {"goal": "Goal (thousands)"}, "scale", 1000, [1500, 750]),
        ("thousands_hdr", {}, "scale", 1, [1.5, 0.75]),
        ("dot", {}, "decimal_mark", ",", [1500, 750, 2000]),
        ("long_by_type", {}, "where", "Goal_Type = 'Lower target'", [400, 750, 300]),
        ("long_by_parameter", {"goal_name": "CU", "goal": "median"}, "where", "par = 'Smsy'", [3100, 820]),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(shared, name, picks, option, answer, goals):
    with pytest.raises(ViabilityError, match=f"--{option.replace('_', '-')}"):
        misread(shared, name, **picks)
    assert misread(shared, name, **picks, **{option: answer}).rows["goal"].to_list() == goals


def test_marks_headings_and_totals_are_not_populations(shared):
    counts = pl.DataFrame({"stock": ["Alder Creek"], "survey_method": ""})
    rows, _ = intake.without_marks(misread(shared, "name_foot").rows, counts, LoadSettings())
    assert rows["population"].to_list() == ["Alder Creek", "Birch Creek"]
    assert misread(shared, "subhead").rows["population"].to_list() == ["Alder Creek", "Birch Creek", "Cedar Creek"]


@pytest.mark.parametrize(
    ("body", "names"),
    [
        ("A,5\nB,7\nCoast total,12\nC,3\nTotal for all,15", ["A", "B", "C"]),
        ("North,\nA,5\nB,\nTotal North,9", ["A", "B"]),
        ("A,\nB,7\nTotal,7", ["A", "B"]),
        ("A,5\nB,7\nSkagit total,90", ["A", "B", "Skagit total"]),
    ],
)
def test_a_heading_or_a_named_total_needs_proof(folder, body, names):
    assert read(f"pop,goal\n{body}\n").rows["population"].to_list() == names


@pytest.mark.parametrize("goals", [("1.500", "2.000"), ("1.234", "2000"), ("1.5k", "7"), ("10\u00b3", "7")])
def test_a_goal_that_may_be_a_thousand_times_off_is_refused(folder, goals):
    with pytest.raises(ViabilityError, match="row 2"):
        read("pop,goal\nA,{}\nB,{}\n".format(*goals))


def test_decimals_and_marked_numbers_are_read(folder):
    assert read("pop,goal\nA,1.500\nB,0.750\n").rows["goal"].to_list() == [1.5, 0.75]
    source = read('pop,Escapement goal\nA,"1,500*"\nB,1500 2/\nC,1500a\nD,1500 [1]\n')
    assert source.rows["goal"].to_list() == [1500] * 4
    assert any("'1,500*'" in line for line in source.reading)


def test_the_scale_multiplies_only_tiers_of_the_goal(folder):
    source = read("pop,cbp_low,cbp_high,qet,Target year\nA,1.1,2,50,2030\n", goal="cbp_low", scale=1000)
    assert json.loads(source.rows["goal_columns"][0]) == {
        "cbp_low": 1100,
        "cbp_high": 2000,
        "qet": 50,
        "target_year": 2030,
    }
    assert source.reading[-2] == "Multiplied by 1,000: 'cbp_low', 'cbp_high'."
    assert "'qet', 'Target year'" in source.reading[-1]


def test_beside_counts_only_the_goals_own_entry_scales_or_chooses_them(folder):
    def goals(**more):
        return intake.read_goals(LoadSettings(goals="plan.csv", **more), has_counts=True)[0].rows["goal"].to_list()

    picks = {"scale": 1000, "where": "pop = 'A'"}
    Path("plan.csv").write_text("pop,goal\nA,5\nB,7\n")
    assert goals(**picks) == goals(sources=[{"file": "*.csv", **picks}]) == [5, 7]
    assert goals(scale=10, sources=[{"file": "plan.csv", **picks}]) == [5000]
    Path("plan.csv").write_text("pop,goal\n,(000)\nA,5\n")
    with pytest.raises(ViabilityError, match=r'goals are scaled.*file = "plan\.csv"'):
        goals(scale=1000)


def test_options_without_effect_are_warned_of(folder):
    reading = read("pop,goal\nA,5\n", stock="x", duplicates="sum", sheet="S", esu="E").reading
    assert [line.split()[1] for line in reading if "no effect" in line] == ["--stock", "--duplicates", "--sheet"]


def test_the_headers_row_can_be_given():
    grid = grid_from_text("stock,goal,by\n\npop,goal\nA,5\n", "goals.csv")
    assert goal_table(grid, Picks(), LoadSettings(), header_row=3).sheet.body["row"].to_list() == [4]
    with pytest.raises(ViabilityError, match="row 2: is empty"):
        goal_table(grid, Picks(), LoadSettings(), header_row=2)
