"""Check files against the present data: all of a load but the writing."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from viability import assess, intake, quality
from viability._base.errors import ViabilityError
from viability._base.progress import say
from viability._base.resources import EXAMPLE_GOALS
from viability._base.tidy import AGE_ROWS, COUNTS, FINDINGS, GOALS, IDENTITY
from viability._settings import LoadSettings, Settings
from viability.pipelines.correcting import Corrected, corrected_counts
from viability.pipelines.cyclic_findings import with_cycles_named
from viability.report.records.load_summary import (
    describe_ages,
    describe_corrections,
    describe_goals,
    describe_load,
    describe_reading,
)
from viability.store.changes import Changes, changes_from, rows_digest
from viability.store.digest import sha256_of
from viability.store.goal_changes import EVERY_FILE, GoalChanges, goal_changes_from, goals_digest
from viability.store.ledger import Part
from viability.store.loads import Present


@dataclass(frozen=True)
class Sources:
    counts: list[intake.Source]
    goals: list[intake.Source]
    ages: Sequence[intake.Source] = ()
    returned: Sequence[intake.Returned] = ()

    @property
    def n_stocks(self) -> int:
        """One that is in several files counts in each."""
        return sum(each.rows.n_unique(list(IDENTITY)) for each in self.counts)


@dataclass(frozen=True)
class CheckedLoad:
    counts: Changes | None
    """None where only goals were given."""
    findings: pl.DataFrame
    goals: GoalChanges
    goal_warnings: list[str]
    ages: GoalChanges
    age_warnings: list[str]
    corrected: Corrected | None = None

    @property
    def has_new_counts(self) -> bool:
        return self.counts is not None and not self.counts.files.is_empty()

    def parts(self) -> list[Part]:
        """The rows to write: none, if the load changes nothing."""
        parts: list[Part] = []
        if self.counts and self.has_new_counts:
            parts += [
                ("source_files", self.counts.files),
                ("source_rows", self.counts.rows),
                ("quality_findings", self.findings),
            ]
            parts += [("corrected_counts", self.corrected.corrections)] if self.corrected else []
        if not self.goals.files.is_empty():
            parts += [("source_files", self.goals.files), ("goal_rows", self.goals.rows)]
        if not self.ages.files.is_empty():
            parts += [("source_files", self.ages.files), ("age_rows", self.ages.rows)]
        return parts

    def description(self, path: Path | None, load_id: int) -> str:
        """Without a path, nothing was written."""
        of_counts = describe_load(path, load_id, self.counts, self.findings) if self.counts else ""
        of_corrections = (
            describe_corrections(self.corrected.corrections, self.corrected.already_made) if self.corrected else ""
        )
        of_goals = describe_goals(path, load_id, self.goals, self.goal_warnings)
        of_ages = describe_ages(path, load_id, self.ages, self.age_warnings)
        return "\n".join(filter(None, [of_corrections, of_counts, of_goals, of_ages])) or "No count was changed."


def read_aloud(files: Sequence[str], settings: LoadSettings, tell: Callable[[str], None] = say) -> Sources:
    goals = intake.read_goals(settings, has_counts=bool(files))
    ages = intake.read_ages(settings)
    counts = intake.read_sources(files, settings) if files or not (goals or ages) else []
    if not files:
        intake.require_all_used(intake.saved_layouts(settings, "counts")[0], counts)
    for source in (*counts, *goals, *ages):
        tell(describe_reading(source.name, source.reading))
    returned = [source for source in counts if isinstance(source, intake.Returned)]
    return Sources([source for source in counts if not isinstance(source, intake.Returned)], goals, ages, returned)


def check_load(sources: Sources, present: Present, settings: Settings, replace: bool) -> CheckedLoad:
    counts, findings, corrected = None, pl.DataFrame(), None
    _require_corrections_alone(sources, replace)
    if sources.counts:
        counts, findings = check_counts(sources.counts, present, settings.load, replace)
    elif sources.returned:
        corrected, findings = _check_corrections(sources.returned, present, settings.load)
        counts = corrected.changes
    has_new_counts = counts is not None and not counts.files.is_empty()
    # A user's goals outlast the counts that they came with. The example's must not.
    set_aside = EVERY_FILE if sources.goals else EXAMPLE_GOALS.name if has_new_counts else None
    all_counts = counts.counts if counts else present.counts
    sources, warnings = _without_marks(sources, all_counts, settings.load)
    n_of_counts = len(sources.counts or sources.returned)
    goals = _changes(sources.goals, n_of_counts, present, set_aside if replace else None, is_goals=True)
    n_before = n_of_counts + len(sources.goals)
    ages = _changes(sources.ages, n_before, present, EVERY_FILE if replace and sources.ages else None, is_goals=False)
    if all_counts["count"].count() and goals.goals.height and (goals.files.height or has_new_counts):
        warnings += _goal_warnings(all_counts, goals, settings)
    of_ages = []
    if all_counts["count"].count() and ages.files.height:
        of_ages = assess.age_warnings(all_counts.select(COUNTS.names()), goals.goals, ages.goals, settings)
    return CheckedLoad(counts, findings, goals, warnings, ages, of_ages, corrected)


def _require_corrections_alone(sources: Sources, replace: bool) -> None:
    """A workbook without corrections may lie in a folder of counts, and does no harm there."""
    correcting = [each.name for each in sources.returned if each.rows.height]
    if sources.counts and correcting:
        raise ViabilityError(
            f"{correcting[0]}: corrects stored counts, so it cannot be loaded with {sources.counts[0].name}. "
            "Load the files of counts first, and then the workbook."
        )
    if replace and sources.returned and not sources.counts:
        raise ViabilityError(
            f"{sources.returned[0].name}: only corrects counts, so it cannot replace them all. Leave out --replace."
        )


def _check_corrections(
    returned: Sequence[intake.Returned], present: Present, settings: LoadSettings
) -> tuple[Corrected, pl.DataFrame]:
    files = [_record(each, sha256_of(each.rows.drop("source_file").rows())) for each in returned]
    corrected = corrected_counts(returned, files, present)
    if corrected.changes.files.is_empty():
        return corrected, FINDINGS.to_frame()
    if not settings.overwrite:
        quality.refuse_undoing(corrected.changes.rows, present.counts, present.corrections)
    return corrected, _series_findings(corrected.changes)


def _without_marks(sources: Sources, counts: pl.DataFrame, settings: LoadSettings) -> tuple[Sources, list[str]]:
    """Not done as a file is read, since only the counts can show that a mark is part of a name."""
    goals, said = [], []
    for source in sources.goals:
        rows, lines = intake.without_marks(source.rows, counts, settings)
        goals.append(dataclasses.replace(source, rows=rows, reading=(*source.reading, *lines)))
        said += lines
    return dataclasses.replace(sources, goals=goals), said


def _goal_warnings(counts: pl.DataFrame, goals: GoalChanges, settings: Settings) -> list[str]:
    try:
        return list(assess.goal_warnings(counts.select(COUNTS.names()), goals.goals, settings))
    except ViabilityError as error:
        if goals.files.height:
            raise
        # Goals that are already stored are no reason to refuse counts.
        return [f"Warning, for the next assessment: {error}"]


def _changes(
    sources: Sequence[intake.Source], n_before: int, present: Present, set_aside: str | None, is_goals: bool
) -> GoalChanges:
    numbered = list(enumerate(sources, n_before + 1))
    files = [{**_record(source, goals_digest(source.rows)), "file_number": number} for number, source in numbered]
    rows = [source.rows.with_columns(file_number=number) for number, source in numbered]
    return goal_changes_from(
        files, pl.concat(rows or [(GOALS if is_goals else AGE_ROWS).to_frame()]), present, set_aside, is_goals
    )


def _record(source: intake.Source, digest: str) -> dict[str, Any]:
    return {
        "source_file": source.name,
        "location": source.location,
        "sha256": source.sha256,
        "rows_digest": digest,
        "n_bytes": len(source.content),
        "content": source.content,
        "reading": "\n".join(source.reading),
        "layout": source.layout,
    }


def check_counts(
    sources: Sequence[intake.Source], present: Present, settings: LoadSettings, replace: bool
) -> tuple[Changes, pl.DataFrame]:
    """What the files would change, and the findings."""
    files = [_record(source, rows_digest(intake.renamed(source.rows, settings))) for source in sources]
    rows = intake.identify(sources, present.stocks, settings)
    # Checked apart, or last year's file in the same folder would conflict with this year's revisions.
    is_stored = pl.col("source_file").is_in([] if replace else list(present.repeats_among(files)))
    lenient = settings.model_copy(update={"strict": False, "max_error_share": 1})
    parts = (rows.filter(~is_stored), settings), (rows.filter(is_stored), lenient)
    checked = [quality.check_rows(part, rules) for part, rules in parts if part.height]
    rows, findings = (pl.concat(each) for each in zip(*checked, strict=True))
    changes = changes_from(files, rows, present, replace)
    if changes.files.is_empty():
        return changes, findings.clear()
    if not settings.overwrite:
        quality.refuse_undoing(changes.rows, present.counts, present.corrections)
        choices = {header: has for source in sources for header, has in source.count_choices.items()}
        quality.refuse_mixed_columns(changes.rows, present.counts, changes.counts, choices)
    if not (replace or settings.overwrite):
        locations = {source.name: source.location for source in sources}
        quality.refuse_overwrites(changes.rows, present.counts, locations, present.locations)
    of_rows = findings.filter(~pl.col("source_file").is_in(list(changes.repeated)).fill_null(False))
    of_revisions = quality.check_revisions(changes.rows, present.counts, changes.counts)
    return changes, pl.concat([of_rows, of_revisions, _series_findings(changes)])


def _series_findings(changes: Changes) -> pl.DataFrame:
    of_series = quality.check_series(changes.counts).join(
        changes.rows, on="stock_id", how="semi", maintain_order="left"
    )
    return with_cycles_named(of_series, changes.counts)
