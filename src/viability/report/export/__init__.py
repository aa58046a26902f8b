"""A run as a folder that needs neither the database nor this package."""

import hashlib
import json
import re
from pathlib import Path

import polars as pl

from viability._base.addresses import with_bare_names, without_folders
from viability._base.drafts import drafts_beside
from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability._base.text import spreadsheet_safe
from viability.report.chapter.contents import MOST_PANELS, read_esus
from viability.report.export.data_package import data_package
from viability.report.export.readme import readme_text
from viability.report.export.signatures import readme_section, signature_files
from viability.report.export.workbook import write_workbook
from viability.report.records.signatures import sign_offs_of
from viability.report.review.reading import read_review
from viability.store import schema
from viability.store.database import Database
from viability.store.decisions import decisions_at
from viability.store.frames import frame, frame_of
from viability.store.guard import Guard
from viability.store.runs import last_decision_of, last_year
from viability.store.statements import Connection, identifier, statement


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
        _write_text(draft / "README.txt", readme_text(run, tables) + readme_section(sign_offs))
        package = data_package(draft, _checksums(draft), run, tables)
        _write_text(draft / "datapackage.json", json.dumps(package, indent=2))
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
        if (corrected := frame(connection, "loads.corrected_at", load_id=run["load_id"])).height:
            tables["corrected_counts"] = corrected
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
