"""The review in the terminal and in `explain`, against the views."""

import shutil
from typing import get_type_hints

import numpy as np
import pytest

from tests.support.commands import ask
from tests.support.counts import noisy_walk, stock
from tests.support.manual import ROOT
from tests.support.review import terminal_rows
from viability._base.text import fish, rough_risk
from viability.model.answers import PopulationRow
from viability.model.formats import spoken
from viability.model.tables import GroupRow, NoteRow
from viability.report.review.reading import read_review
from viability.store.database import Database
from viability.store.runs import find_run


@pytest.mark.parametrize("name", ["example_database", "noaa_database"])
def test_each_population_has_one_line_that_fits_and_agrees_with_its_row(viability, request, name):
    database = request.getfixturevalue(name)
    table, populations = viability("status", "--db", database).out, ask("FROM answers.populations", database)
    assert max(map(len, table.splitlines())) <= 120
    assert f"\nOf {populations.height} populations, {populations['is_concern'].sum()} are of concern" in table
    assert table.count("\n! ") == populations["is_concern"].sum()
    lines = terminal_rows(table, populations)
    for each in populations.iter_rows(named=True):
        is_marked, cells = lines[each["population_id"]]
        assert (is_marked, "already" in cells) == (each["is_concern"], bool(each["is_quasi_extinct"]))
        assert (each["trend_label"] if each["last_year"] else "no counts") in cells
        if each["abundance"] is not None:
            number = "fewer than 1" if each["abundance"] < 1 else f"{each['abundance']:,.0f}"
            marks = {
                "natural": number,
                "total": f"{number} (any origin)",
                "index": f"{fish(each['abundance'])} (index)",
            }
            abundance = marks[each["basis"]]
            # The share of its goal and its rating come first, where it has them.
            assert cells[(each["share_of_goal"] is not None) + (each["rating"] is not None)] == abundance
        if each["risk_25"] is not None and not each["is_quasi_extinct"]:
            assert spoken(rough_risk(each["risk_25"])) in cells[-2:]


def test_the_typed_rows_have_the_columns_that_their_queries_give(example_database):
    with Database(example_database).reading() as connection:
        review = read_review(connection, find_run(connection, "1"))
    firsts = {
        PopulationRow: review.populations[0],
        GroupRow: next(iter(review.groups.values())),
        NoteRow: next(iter(review.notes.values()))[0],
    }
    for kind, row in firsts.items():
        assert row.keys() == get_type_hints(kind).keys()


def test_explain_leads_with_the_review(viability, example):
    (row,) = ask("FROM answers.populations WHERE population = 'Juniper Creek'").to_dicts()
    review, evidence = viability("explain", "juniper").out.split("\nEvidence, for ")
    first = ["Is that enough?", "Recovery goals", "How many?"]
    assert [line for line in review.splitlines()[2:] if line[:1].strip()][:3] == first
    assert f"averaged {row['abundance']:,.0f} natural-origin fish" in review
    assert f"within 25 years is {rough_risk(row['risk_25'])}." in review
    assert "Classic risk" in evidence
    assert "\n  viability " in evidence
    assert "noaa" not in evidence.lower()


def test_a_population_that_is_nearly_gone_has_no_classic_risk_beside_it(viability, example):
    assert ask("SELECT decline_risk FROM latest.stock_status WHERE stock = 'Alder Creek'").item() is not None
    said = viability("explain", "Alder Creek").out
    assert "It is nearly gone already" in said
    assert "Classic risk" not in said


def test_explain_finds_a_pink_line_by_name(viability, folder):
    counts = noisy_walk(1, 24, mu=0, start=1000) * np.tile([30, 1], 12)
    stock("Humpy", counts, species="Pink").write_csv("pink.csv")
    viability("run", "pink.csv", "--config", ROOT / "tests/support/quick.toml")
    abundance = ask("SELECT abundance FROM answers.populations WHERE population = 'Humpy, odd years'").item()
    one, both = (viability("explain", name).out for name in ("Humpy, odd years", "Humpy"))
    assert one.startswith("Humpy, odd years; population_id")
    assert f"How many?\n  It averaged {fish(abundance)} " in one
    assert [said.count("How many?") for said in (one, both)] == [1, 2]


def test_the_file_may_have_the_schemas_name(viability, example):
    shutil.copy(example, "answers.duckdb")
    for command in (["status"], ["explain", "Alder Creek"], ["sql", "FROM answers.populations ORDER BY ALL"]):
        assert viability(*command, "--db", "answers.duckdb").out == viability(*command).out
    for command in (
        ["assess", "--config", ROOT / "tests/support/quick.toml"],
        ["diff", 1, 2],
        ["report"],
        ["export", 2, "--out", "bundle"],
        ["publish", "--out", "copy.duckdb"],
        ["verify"],
    ):
        viability(*command, "--db", "answers.duckdb")
    assert set(ask("FROM answers.history", "copy.duckdb")["run_id"]) == {1, 2}
