"""A report as a page, a Word document or a workbook, by the ending of its file's name."""

from pathlib import Path

from viability._base.errors import ViabilityError
from viability.report import chapter, page, workbook
from viability.store.database import Database


def _is_chapter(path: Path) -> bool:
    return path.suffix.lower() == ".docx"


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def check_destination(path: Path) -> None:
    if path.suffix.lower() in (".doc", ".dotx", ".odt", ".pdf"):
        raise ViabilityError(
            f"{path}: reports are not written as {path.suffix}. End --out in .docx or .html, or in .xlsx for a "
            f"workbook."
        )
    if path.suffix.lower() in (".xls", ".xlsm", ".ods"):
        raise ViabilityError(f"{path}: workbooks are not written as {path.suffix}. End --out in .xlsx.")
    (workbook if _is_workbook(path) else chapter if _is_chapter(path) else page).check_destination(path)


def default_path(database: Database, choice: page.Choice) -> Path:
    """``choice`` has its run's number."""
    kind = "-brief" if choice.is_brief else "-extract" if choice.population_ids else ""
    return database.path.with_name(f"{database.path.stem}-run-{choice.run}{kind}.html")


def write_report(database: Database, choice: page.Choice, path: Path | None, template: Path | None = None) -> Path:
    if path:
        check_destination(path)
    if path and _is_chapter(path):
        return chapter.write_chapter(database, choice, path, template)
    if template:
        raise ViabilityError(f"{template}: a template is only for a Word document. Give --out FILE.docx as well.")
    if path and _is_workbook(path):
        return workbook.write_workbook(database, choice, path)
    path = path or default_path(database, choice)
    if choice.is_brief:
        return page.save([chapter.write_brief_page(database, choice)], path)
    return page.write_report(database, choice, path)
