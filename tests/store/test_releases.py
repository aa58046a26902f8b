import re
import tomllib
from itertools import pairwise
from pathlib import Path

import duckdb
import pytest

from tests.support.commands import run_command
from viability.store import corrections, provenance, releases, schema
from viability.store.releases import Release

ROOT = Path(__file__).parents[2]


def without_a_new_version(history):
    """Each release must have a higher version than the one before. The second did not, and its runs say so for good."""

    def number(release):
        return [int(part) for part in release.version.split(".")]

    return [new for old, new in pairwise(history) if number(new) <= number(old) and new != Release("0.1.0", 19)]


def test_each_release_has_a_version_of_its_own():
    history = releases.history()
    assert without_a_new_version(history) == [], "raise the version in schemas/releases.toml"
    assert [release.format for release in history] == sorted(release.format for release in history)


def test_a_new_format_cannot_keep_a_released_version(monkeypatch):
    current = releases.history()[-1]
    monkeypatch.setattr(releases, "RELEASED", (*releases.RELEASED, current))
    assert without_a_new_version(releases.history()) == []
    monkeypatch.setitem(schema.MIGRATIONS, current.format + 1, Path("later.sql"))
    assert without_a_new_version(releases.history()) == [Release(current.version, current.format + 1)]


def test_the_package_the_command_and_the_runs_have_one_version():
    source = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["hatch"]["version"]
    version = re.search(source["pattern"], (ROOT / source["path"]).read_text(encoding="utf-8"))["version"]
    assert provenance.stamp()["software_version"] == version
    assert run_command(["--version"], 0).out == f"viability {version}\n"


def test_each_correction_belongs_to_one_release():
    brought = [name for release in releases.history() for name in corrections.brought_by(release)]
    assert sorted(brought) == sorted(corrections.descriptions())
    assert "realised_decline" in corrections.brought_by(Release("0.1.0", 19))
    with pytest.raises(ValueError, match="no migration"):
        releases.release_that_brought(max(schema.MIGRATIONS) + 1)


def test_a_correction_of_some_units_reaches_no_run_without_them():
    (query,) = {reach.units for reach in corrections.affected_since(19) if reach.correction == "empty_pink_lines"}
    tables = """
        WITH counts AS (FROM (VALUES (1, 2000, 0), (1, 2001, 9), (2, 2000, 5), (2, 2002, 0)) t(stock_id, year, count),
            (SELECT $species AS species, '' AS esu)),
        units AS (SELECT 7 AS unit_id, 7 AS stock_id, 'esu' AS level, true AS is_salmon, 4 AS generation_years)
    """
    found = {
        species: duckdb.execute(f"{tables} FROM ({query}) ORDER BY 1", {"species": species}).fetchall()
        for species in ("Pink", "Coho")
    }
    assert found == {"Pink": [(1,), (7,)], "Coho": []}
