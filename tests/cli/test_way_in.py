"""The list of commands, and where common options may stand."""

import re
from pathlib import Path

import pytest

from tests.support.commands import ask, run_command
from viability.cli import _parser


def test_help_lists_every_command_once_with_the_yearly_ones_first():
    groups = re.findall(r"(?m)^([a-z].*):\n((?:  .*\n)+)", run_command(["--help"], 0).out)
    listed = {title: re.findall(r"(?m)^  (\w[\w-]*)  +[A-Z]", lines) for title, lines in groups}
    assert next(iter(listed.items())) == ("the yearly run", ["run", "status", "explain", "report", "diff"])
    choices = re.findall(r"[\w-]+", run_command(["nonesuch"], 2).err.split("choose from")[1])
    assert sorted(name for names in listed.values() for name in names) == sorted(choices)


def test_a_commands_usage_names_it():
    assert run_command(["decide", "exclude", "--help"], 0).out.startswith("usage: viability decide exclude [-h]")


@pytest.mark.parametrize("command", [["decide", "list"], ["study", "delisting"], ["status"]])
def test_the_database_may_be_named_at_any_level(command):
    assert vars(_parser().parse_args(command)).items() >= {"db": Path("viability.duckdb"), "wait": 30}.items()
    for place in range(len(command) + 1):
        options = _parser().parse_args([*command[:place], "--db", "ours.duckdb", "--wait", "2", *command[place:]])
        assert (options.db, options.wait) == (Path("ours.duckdb"), 2)


@pytest.mark.parametrize("kind", [["exclude", "Alder"], ["table", "agreed.csv"]])
def test_a_dry_run_may_be_asked_for_before_or_after_the_kind(kind):
    assert not _parser().parse_args(["decide", *kind]).dry_run
    assert _parser().parse_args(["decide", "--dry-run", *kind]).dry_run
    assert _parser().parse_args(["decide", *kind, "--dry-run"]).dry_run


def test_a_decision_goes_to_the_database_named_before_its_kind(example_review):
    ours = example_review.rename("ours.duckdb")
    run_command(["decide", "--db", ours, "note", "Juniper Creek", "--text", "A new weir"], 0)
    assert ask("FROM answers.decisions", ours).height == 1
    assert not Path("viability.duckdb").exists()
