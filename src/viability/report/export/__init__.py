"""A run as a folder that needs neither the database nor this package."""

import hashlib
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl

from viability._base.addresses import with_bare_names, without_folders
from viability._base.drafts import drafts_beside
from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability._base.text import spreadsheet_safe, wrapped
from viability.report.chapter.contents import MOST_PANELS, read_esus
from viability.report.export.signatures import readme_section, signature_files
from viability.report.export.workbook import write_workbook
from viability.report.records.signatures import sign_offs_of
from viability.report.review.reading import read_review
from viability.store import schema
from viability.store.database import Database
from viability.store.decisions import decisions_at
from viability.store.frames import frame, frame_of
from viability.store.guard import Guard
from viability.store.releases import release_name
from viability.store.runs import lacking_words, lacks_evidence, last_decision_of, last_year
from viability.store.statements import Connection, identifier, statement

_README = """\
Run {run_id} ({kind}) of viability {release}, made {created_at:%Y-%m-%d %H:%M} UTC.
Digest: {digest}

tables/           Each result, the counts and goals used and the quality findings, as CSV and as Parquet.
                  In CSV, text that starts with = + - or @ has a leading ', so that no spreadsheet
                  takes it for a formula. The Parquet files hold every value exactly.
                  Any decisions in force are in analyst_decisions, with their reasons. A count that
                  one of them left out is in counts, marked is_excluded, and was not used.
results.xlsx      The same tables, a sheet each.
figures/          The review's figures and their captions, if the run has a review of up to {most} populations.
sources/          The files that the counts and goals came from, byte for byte, by load.
settings.json     The full settings.
datapackage.json  A Frictionless description: the meaning and type of every column.
SHA256SUMS        Checksums of all the other files. Check them with: sha256sum -c SHA256SUMS
"""


def export_run(database: Database, reference: str, out: Path) -> int:
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise ViabilityError(f"{out}: already exists and is not an empty folder. Give another --out.")
    with database.reading() as connection:
        run = Guard(connection).run(reference)
        tables = _tables(connection, run)
        sign_offs = sign_offs_of(connection, run["run_id"])
        review = read_review(connection, run)
        esus = read_esus(connection, review) if review and len(review.populations) <= MOST_PANELS else []
        sources = frame(connection, "loads.files_at", load_id=run["load_id"])
    if sources["content"].has_nulls():
        raise ViabilityError(
            f"{database.path}: was published without the source files, which a bundle holds. Export from the original."
        )
    if run["load_id"]:
        places = pl.Series("location", list(map(without_folders, sources["location"])), pl.String)
        tables["source_files"] = sources.drop("content").with_columns(places)
    settings = with_bare_names(json.loads(run["settings"]))
    tables["runs"] = tables["runs"].with_columns(settings=pl.lit(json.dumps(settings, separators=(",", ":"))))

    out.absolute().parent.mkdir(parents=True, exist_ok=True)
    with drafts_beside(out.resolve()) as scratch:
        draft = scratch / "bundle"
        (draft / "tables").mkdir(parents=True)
        for name, table in tables.items():
            table.write_parquet(draft / "tables" / f"{name}.parquet")
            _with_safe_text(table).write_csv(draft / "tables" / f"{name}.csv")
        write_workbook(tables, draft / "results.xlsx")
        if review and esus:
            from viability.report.chapter.figures import figure_files  # matplotlib is slow to import

            (draft / "figures").mkdir()
            for name, content in figure_files(review, esus):
                (draft / "figures" / name).write_bytes(content)
        for source in sources.iter_rows(named=True):
            name = f"{source['file_number']}-{_safe_name(source['source_file'])}"
            path = draft / "sources" / f"load-{source['load_id']}" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(source["content"])
        _write_text(draft / "settings.json", json.dumps(settings, indent=2))
        for name, text in signature_files(sign_offs).items():
            (draft / name).parent.mkdir(exist_ok=True)
            _write_text(draft / name, text)
        readme = _README.format(**run, release=release_name(run), most=MOST_PANELS)
        if lacks_evidence(run):
            readme += (
                "".join(f"\n{line}" for line in wrapped(f"{lacking_words(run)} Their tables here are empty.")) + "\n"
            )
        _write_text(draft / "README.txt", readme + readme_section(sign_offs))
        _write_text(draft / "datapackage.json", json.dumps(_data_package(draft, run, tables), indent=2))
        _write_text(draft / "SHA256SUMS", "".join(f"{digest}  {path}\n" for path, digest in _checksums(draft).items()))
        out.mkdir(exist_ok=True)
        for part in draft.iterdir():
            part.rename(out / part.name)
    return int(run["run_id"])


def _tables(connection: Connection, run: Row) -> dict[str, pl.DataFrame]:
    tables = {}
    for view in (*schema.result_views(run["kind"]), "runs"):
        table = frame_of(connection, statement("runs.view_rows", view=identifier(view)), run_id=run["run_id"])
        order: list[str] = [
            column for column in ("esu", "stock", "population", "run_timing", "mpg", "level") if column in table.columns
        ]
        order += schema.keys_among(table.columns)
        tables[view] = table.sort(order, maintain_order=True) if order else table
    if run["load_id"]:
        counts = frame(connection, "loads.counts_at", load_id=run["load_id"], last_id=last_decision_of(run))
        tables["counts"] = counts.filter(pl.col("year") <= last_year(run))
        tables["quality_findings"] = frame(connection, "loads.findings_at", load_id=run["load_id"])
        if (goals := frame(connection, "loads.goals_at", load_id=run["load_id"])).height:
            tables["goals"] = goals
        if (ages := frame(connection, "loads.ages_at", load_id=run["load_id"])).height:
            tables["ages"] = ages
    # A backtest or a study has no review, which would give the reasons for the counts that it left out.
    if (decisions := decisions_at(connection, last_decision_of(run))).height:
        tables["analyst_decisions"] = decisions
    return tables


def _with_safe_text(table: pl.DataFrame) -> pl.DataFrame:
    return table.with_columns(
        column.replace({text: spreadsheet_safe(text) for text in column.drop_nulls().unique()})
        for column in table
        if column.dtype == pl.String
    )


def _safe_name(name: str) -> str:
    return re.sub(r"[^\w .()-]|\.(?=\.)", "_", name)[-120:]


def _write_text(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", newline="\n")


def _checksums(folder: Path) -> dict[str, str]:
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


def _field_type(dtype: pl.DataType) -> str:
    if dtype.is_numeric():
        return "integer" if dtype.is_integer() else "number"
    return "boolean" if dtype == pl.Boolean else "datetime" if dtype.is_temporal() else "string"


def _data_package(folder: Path, run: Row, tables: Mapping[str, pl.DataFrame]) -> dict[str, Any]:
    resources = []
    for path, digest in _checksums(folder).items():
        resource: dict[str, Any] = {
            "name": re.sub(r"[^a-z0-9._-]", "-", path.lower()),
            "type": "file",
            "path": path,
            "bytes": (folder / path).stat().st_size,
            "hash": f"sha256:{digest}",
        }
        if path.startswith("tables/") and path.endswith(".csv"):
            view = Path(path).stem
            fields = [
                {"name": column, "type": _field_type(dtype), "description": schema.column_meaning(view, column)}
                for column, dtype in tables[view].schema.items()
            ]
            resource |= {
                "name": view,
                "type": "table",
                "description": schema.relation_meanings()[view],
                "format": "csv",
                "encoding": "utf-8",
                "dialect": {"delimiter": ","},
                "schema": {"fields": fields},
            }
        resources.append(resource)
    return {
        "name": f"viability-run-{run['run_id']}",
        "id": run["digest"],
        "title": run["label"] or f"Run {run['run_id']}",
        "created": f"{run['created_at']:%Y-%m-%dT%H:%M:%SZ}",
        "resources": resources,
    }
