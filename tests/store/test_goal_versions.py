from pathlib import Path

import duckdb
import polars as pl

from tests.support.commands import ask
from viability import Settings, assess_counts
from viability.report.records.goal_diff import goal_differences
from viability.store.database import Database


def goals(name, text):
    Path(name).write_text(f"population,goal,role\n{text}\n")
    return "--goals", name


def counts(name, stock):
    Path(name).write_text("stock,year,count\n" + "".join(f"{stock},{2000 + n},{100 + n * 7 % 11}\n" for n in range(12)))
    return name


def in_force(relation="goals"):
    return ask(f"SELECT population, goal FROM {relation}").rows()


def test_goals_are_versioned_by_their_files_names(viability, folder):
    assert "Load 1: goals of 2 populations" in viability("load", *goals("a.csv", "Alder,5,x\nBirch,6,x")).err
    assert "changes nothing" in viability("load", "--goals", "a.csv").err
    viability("load", *goals("b.csv", "Cedar,7,x"))
    assert "a.csv in load 1 are set aside" in viability("load", *goals("a.csv", "Alder,8,y")).err
    assert in_force() == [("Cedar", 7), ("Alder", 8)]
    assert ask("SELECT is_in_force FROM loads ORDER BY load_id").to_series().to_list() == [False, True, True]
    with Database(Path("viability.duckdb")).reading() as connection:
        changes = [
            (row["population"], row["change"], row["other_values"]) for row in goal_differences(connection, 1, 3)
        ]
    assert changes == [("Alder", "changed", "role x to y"), ("Birch", "gone", ""), ("Cedar", "new", "")]
    viability("withdraw", "3")
    assert in_force() == in_force("goals_at(2)") == [("Alder", 5), ("Birch", 6), ("Cedar", 7)]
    viability("verify")
    with duckdb.connect("viability.duckdb") as connection:
        connection.execute("UPDATE _store.goal_rows SET goal = 1 WHERE population = 'Cedar'")
    printed = viability("verify", code=1)
    assert "goal_rows, load 2: row 1 was edited (population Cedar" in printed.out + printed.err


def test_replace_sets_aside_only_the_kind_that_is_given(viability, folder):
    viability("load", counts("1.csv", "Alder"), *goals("a.csv", "Alder,5,x"))
    assert ask("SELECT load_id, file_number FROM source_files").rows() == [(1, 1), (1, 2)]
    assert "Alder" in viability("load", counts("2.csv", "Birch"), "--replace").err
    assert in_force() == [("Alder", 5)]
    assert sorted(ask("FROM latest.source_files")["source_file"]) == ["2.csv", "a.csv"]
    viability("load", "2.csv", *goals("b.csv", "Birch,6,x"), "--replace")
    viability("load", *goals("c.csv", "Birch,7,x"), "--replace")
    viability("load", "2.csv", "--goals", "c.csv", "--replace")
    assert (in_force(), ask("FROM counts").height, ask("FROM loads").height) == ([("Birch", 7)], 12, 4)


def test_a_name_that_fits_two_populations_writes_nothing(viability, folder):
    Path("c.csv").write_text("stock,species,year,count\nAlder,Coho,2020,5\nAlder,Chum,2020,9\n")
    assert "Alder" in viability("load", "c.csv", *goals("a.csv", "Alder,5,x"), code=1).err
    assert not Path("viability.duckdb").exists()
    assert "needs --goals" in viability("load", "c.csv", "--goal", "low", code=2).err


def test_the_examples_goals_are_exported_compared_and_replaced(viability, example_review):
    viability("export", "1", "--out", "bundle")
    assert pl.read_csv("bundle/tables/goals.csv").height == 16
    assert Path("bundle/sources/load-1/2-simulated_goals.csv").exists()
    viability("publish", "--out", "copy.duckdb")
    assert ask("FROM latest.goals", "copy.duckdb").height == 16
    Path("mine.csv").write_text(
        "esu,mpg,population,species,goal\nSimulated North Chinook,Upper Basin,Birch Creek,Chinook,9\n"
    )
    viability("load", "--goals", "mine.csv")
    assert ask("FROM latest.goals").height == 16
    viability("assess", "--like", "1", "--only", "review")
    printed = viability("diff", "1", "2").out
    assert "Cause: goals." in printed
    assert "Goals: 1 changed" in printed
    viability("load", counts("1.csv", "Birch Creek"), "--replace")
    assert in_force() == [("Birch Creek", 9)]


def test_assess_counts_takes_a_frame_of_goals(folder):
    frame = pl.DataFrame({"Population": ["Alder"], "Recovery goal": [200]})
    result = assess_counts(pl.read_csv(counts("1.csv", "Alder")), Settings(), frame)
    assert result.tables["answers.populations"]["goal"].item() == 200
