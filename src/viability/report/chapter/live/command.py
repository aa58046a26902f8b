"""An edited document brought up to a run, from opening the file to saying what was done."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace
from pathlib import Path

from docx.document import Document

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability._base.text import counted, sentence, wrapped
from viability.report.chapter.contents import read_chapter
from viability.report.chapter.destination import UNSEALED
from viability.report.chapter.document import content_of
from viability.report.chapter.live.file import read_closed, replace_keeping
from viability.report.chapter.live.merging import spans_in
from viability.report.chapter.live.record import Record, keep_record, read_record
from viability.report.chapter.live.stale import Finder, figures_of
from viability.report.chapter.live.updating import Outcome, Update
from viability.report.chapter.template import open_document
from viability.report.chapter.word_text import stories_of
from viability.report.records.choices import Choice
from viability.report.review.reading import required_review
from viability.report.review.series import read_series
from viability.store.database import Database
from viability.store.runs import find_run
from viability.store.statements import Connection, rows


def _record_of(document: Document, path: Path) -> Record:
    if record := read_record(document, path):
        return record
    if spans_in(stories_of(document)):
        raise ViabilityError(
            f"{path}: has generated parts, but its record of them is gone, as happens when custom XML data is removed "
            "or text is pasted into another file. Update the copy that it came from, or write a new chapter with --out."
        )
    if (document.core_properties.identifier or "").startswith(UNSEALED):
        raise ViabilityError(
            f"{path}: was written by an earlier release, which did not mark its tables and figures, so they cannot be "
            "told from your text. Write a new chapter with `viability report --out NEW.docx`, and move your text into "
            "it this once. That one can be updated."
        )
    return Record()


class Edited:
    """A document that has been read, and not yet changed."""

    def __init__(self, path: Path) -> None:
        self.path, self._content = path, read_closed(path)
        self._document = open_document(self._content, path)
        self._record = _record_of(self._document, path)

    def choice(self, run: str | None, since: str | None) -> Choice:
        kept = Choice.from_kept(self._record.choice or {})
        return replace(kept, run=run, since=since or kept.since)

    def earlier_runs(self, connection: Connection) -> list[Row]:
        runs = []
        for number, digest in self._record.runs.items():
            found = rows(connection, "runs.one", run_id=int(number))
            if not found or found[0]["digest"] != digest:
                raise ViabilityError(
                    f"{self.path}: was written from a run {number} that this database does not have. Give --db the "
                    "database that it came from."
                )
            runs += found
        return runs

    def update(self, database: Database, choice: Choice) -> Iterator[str]:
        record, before = self._record, deepcopy(self._record)
        with database.reading() as connection:
            run = find_run(connection, choice.run, "assessment")
            whole = read_chapter(connection, run, Choice(since=choice.since, goal_lines=choice.goal_lines))
            own = read_chapter(connection, run, choice) if record.choice is not None else None
            reviews = [required_review(connection, each) for each in self.earlier_runs(connection)]
            earlier = [figures_of(each, read_series(connection, each, each.populations)) for each in reviews]
        now = figures_of(whole.review, (series for esu in whole.esus for series in esu.series))
        outcome = Update(self._document, self.path, record, own, whole).run(Finder(whole.review, now, earlier))
        if own is None and not record.placeholders:
            raise ViabilityError(
                f"{self.path}: has nothing to update. Type a placeholder such as "
                f"{{{{{whole.populations[0]['population']}: abundance}}}} in it, or write a chapter with --out."
            )
        record.choice = choice.as_kept() if own else None
        record.runs[str(run["run_id"])] = run["digest"]
        if outcome.changes or record != before:
            keep_record(self._document, record)
            kept = replace_keeping(self.path, self._content, content_of(self._document), run["run_id"])
            done = f"It {outcome.changes}" if outcome.changes else "No part had to change"
            yield from wrapped(f"Updated {self.path} to {whole.review.name}. {done}. The earlier file is {kept}.")
        else:
            yield from wrapped(f"{self.path} is already up to date with {whole.review.name}, and was not changed.")
        yield from _left_lines(outcome)


def _left_lines(outcome: Outcome) -> Iterator[str]:
    for parts, why in (
        (outcome.edited, "Someone has edited these generated parts"),
        (outcome.out_of_date, "This run no longer gives these parts"),
    ):
        if parts:
            yield from ("", f"{why}, so they are left as they are, and no sign-off covers them:")
            yield from (line for each in parts for line in wrapped(f"- {sentence(each)}", 2))
    for remark in outcome.remarks:
        yield from ("", *wrapped(remark))
    if outcome.stale:
        n_stale = len(outcome.stale)
        yield from ("", f"Check {counted(n_stale, 'sentence')} that may quote a number which has since changed:")
        for text, change in outcome.stale:
            yield from (*wrapped(f'- "{text}"', 2), *wrapped(sentence(change), 4))
