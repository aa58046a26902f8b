"""A stored review as a Word document. python-docx and matplotlib are imported only when one is written."""

from collections.abc import Sequence
from pathlib import Path

from viability.report.chapter.contents import read_chapter
from viability.report.chapter.destination import check_destination, save
from viability.store.database import Database
from viability.store.runs import find_run

__all__ = ["check_destination", "write_chapter"]


def write_chapter(
    database: Database, run: str | None, since: str | None, esus: Sequence[str], path: Path, template: Path | None
) -> Path:
    from viability.report.chapter.document import write_blocks
    from viability.report.chapter.sections import blocks_of, title_of
    from viability.report.chapter.template import open_template

    document = open_template(template)
    with database.reading() as connection:
        chapter = read_chapter(connection, find_run(connection, run, "assessment"), since, esus)
    footer = f"Run {chapter.review.run['run_id']}" + (", draft" if not chapter.sign_offs else "")
    save(write_blocks(document, blocks_of(chapter), title_of(chapter), footer), path)
    return path
