import hashlib
import json

import frictionless
import openpyxl
import polars as pl
import pytest

from tests.support.commands import ask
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
    files = [path for path in bundle.rglob("*") if path.is_file() and path.name != "SHA256SUMS"]
    assert listed == {
        path.relative_to(bundle).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in files
    }


def test_it_is_a_valid_data_package(bundle):
    report = frictionless.validate(str(bundle / "datapackage.json"))
    assert report.valid, report.flatten(["type", "note"])[:3]


def test_text_stays_text_in_a_spreadsheet(bundle):
    header, *rows = openpyxl.load_workbook(bundle / "results.xlsx")["stock_status"].iter_rows()
    column = [cell.value for cell in header].index("stock")
    assert {(row[column].value, row[column].data_type) for row in rows} == {(name, "s") for name in NAMES}
    assert set(pl.read_csv(bundle / "tables/stock_status.csv")["stock"]) == {"'=1+1", "'+A", "'-B", "'@C", "<r>&</r>"}
