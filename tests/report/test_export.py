import hashlib
import json
import re
from importlib.resources import files

import frictionless
import jsonschema
import openpyxl
import polars as pl
import pytest

from tests.support import entries
from tests.support.commands import ask, run_command
from tests.support.counts import noisy_walk, region, stock

NAMES = ["=1+1", "+A", "-B", "@C", "<r>&</r>"]


@pytest.fixture(scope="module")
def bundle(viability, tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    region(*(stock(name, noisy_walk(1, 12)) for name in NAMES)).write_csv(folder / "counts.csv")
    (folder / "few.toml").write_text("[estimators]\nmethods = ['dennis']")
    database = ["--db", folder / "viability.duckdb"]
    viability("run", folder / "counts.csv", "--window", "full", "--config", folder / "few.toml", *database)
    viability("export", "1", "--out", folder / "out", *database)
    assert "not an empty folder" in viability("export", "1", "--out", folder / "out", *database, code=1).err
    return folder / "out"


def test_the_bundle_holds_the_run_its_sources_and_their_checksums(bundle):
    stored = ask("FROM estimates", bundle.parent / "viability.duckdb")
    assert sorted(pl.read_parquet(bundle / "tables/estimates.parquet").rows(), key=str) == sorted(
        stored.rows(), key=str
    )
    assert (bundle / "sources/load-1/1-counts.csv").read_bytes() == (bundle.parent / "counts.csv").read_bytes()
    assert json.loads((bundle / "settings.json").read_text())["windows"]["use"] == ["full"]
    listed = dict(reversed(line.split("  ")) for line in (bundle / "SHA256SUMS").read_text().splitlines())
    written = [path for path in bundle.rglob("*") if path.is_file() and path.name != "SHA256SUMS"]
    assert listed == {
        path.relative_to(bundle).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in written
    }


def test_it_is_a_valid_data_package(bundle):
    report = frictionless.validate(str(bundle / "datapackage.json"))
    assert report.valid, report.flatten(["type", "note"])[:3]


def test_it_passes_the_official_profile_that_it_names_with_each_table_tabular(bundle):
    package = json.loads((bundle / "datapackage.json").read_text(encoding="utf-8"))
    official = package["$schema"].removeprefix("https://datapackage.org/")
    profile = json.loads(files("dplib").joinpath(official).read_text(encoding="utf-8"))
    assert [fault.message for fault in jsonschema.Draft7Validator(profile).iter_errors(package)] == []
    tables = {each["path"]: each for each in package["resources"] if each.get("type") == "table"}
    assert set(tables) == {f"tables/{path.name}" for path in bundle.glob("tables/*.csv")}
    for path, table in tables.items():
        assert [field["name"] for field in table["schema"]["fields"]] == pl.read_csv(bundle / path, n_rows=0).columns
    assert "one row for each population" in tables["tables/review_populations.csv"]["description"]


def first_and_empty(bundle):
    """As the README has them, once it is seen to be right about which tables are empty."""
    readme = (bundle / "README.txt").read_text(encoding="utf-8")
    first = re.findall(r"tables/(\w+)\.csv", readme.partition("Open these first")[2].partition("Everything")[0])
    empty = set(re.findall(r"\w+", readme.partition("but no rows:\n\n")[2].partition("\n\n")[0]))
    assert empty == {path.stem for path in bundle.glob("tables/*.parquet") if pl.read_parquet(path).is_empty()}
    assert not empty & set(first)
    return first, empty


def test_the_readme_says_what_to_open_first_and_what_is_empty(bundle):
    first, empty = first_and_empty(bundle)
    assert (first[0], first[-1]) == ("review_populations", "stock_status")
    assert len(first) <= 5
    assert "brood_table" in empty


def test_the_readme_of_a_review_alone_sends_nobody_to_the_evidence(folder):
    entries.load(stock("A", noisy_walk(1, 12)))
    entries.add_run()
    run_command(["export", "1", "--out", "out"], 0)
    first, empty = first_and_empty(folder / "out")
    assert first[0] == "review_populations"
    assert "stock_status" in empty


def test_text_stays_text_in_a_spreadsheet(bundle):
    header, *rows = openpyxl.load_workbook(bundle / "results.xlsx")["stock_status"].iter_rows()
    column = [cell.value for cell in header].index("stock")
    assert {(row[column].value, row[column].data_type) for row in rows} == {(name, "s") for name in NAMES}
    assert set(pl.read_csv(bundle / "tables/stock_status.csv")["stock"]) == {"'=1+1", "'+A", "'-B", "'@C", "<r>&</r>"}
