"""A stored review as a Word document or a brief. python-docx and matplotlib are imported only to write one."""

from pathlib import Path

from viability.report.chapter.contents import read_chapter
from viability.report.chapter.destination import check_destination, save
from viability.report.records.choices import Choice
from viability.store.database import Database
from viability.store.runs import find_run

__all__ = ["check_destination", "write_brief_page", "write_chapter"]


def write_chapter(database: Database, choice: Choice, path: Path, template: Path | None) -> Path:
    from viability.report.chapter.template import open_template
    from viability.report.chapter.writing import new_document

    document = open_template(template)
    with database.reading() as connection:
        chapter = read_chapter(connection, find_run(connection, choice.run, "assessment"), choice)
    save(new_document(document, template, chapter, choice.as_kept()), path)
    return path


def write_brief_page(database: Database, choice: Choice) -> str:
    from viability.report.chapter.brief import blocks_of
    from viability.report.chapter.brief_page import page_of
    from viability.report.chapter.sections import title_of

    with database.reading() as connection:
        chapter = read_chapter(connection, find_run(connection, choice.run, "assessment"), choice)
    return page_of(title_of(chapter), blocks_of(chapter))
