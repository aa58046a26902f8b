"""Check files against the present data: all of a load but the writing."""

from collections.abc import Sequence

import polars as pl

from viability import intake, quality
from viability._base.progress import say
from viability._settings import LoadSettings
from viability.pipelines.cyclic_findings import with_cycles_named
from viability.report.load_summary import describe_reading
from viability.store.changes import Changes, changes_from, rows_digest
from viability.store.loads import Present


def read_aloud(files: Sequence[str], settings: LoadSettings) -> list[intake.Source]:
    sources = intake.read_sources(files, settings)
    for source in sources:
        say(describe_reading(source.name, source.reading))
    return sources


def check_counts(
    sources: Sequence[intake.Source], present: Present, settings: LoadSettings, replace: bool
) -> tuple[Changes, pl.DataFrame]:
    """What the files would change, and the findings."""
    files = [
        {
            "source_file": source.name,
            "location": source.location,
            "sha256": source.sha256,
            "rows_digest": rows_digest(intake.renamed(source.rows, settings)),
            "n_bytes": len(source.content),
            "content": source.content,
            "reading": "\n".join(source.reading),
        }
        for source in sources
    ]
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
        choices = {header: has for source in sources for header, has in source.count_choices.items()}
        quality.refuse_mixed_columns(changes.rows, present.counts, changes.counts, choices)
    if not (replace or settings.overwrite):
        locations = {source.name: source.location for source in sources}
        quality.refuse_overwrites(changes.rows, present.counts, locations, present.locations)
    of_rows = findings.filter(~pl.col("source_file").is_in(list(changes.repeated)).fill_null(False))
    of_revisions = quality.check_revisions(changes.rows, present.counts, changes.counts)
    of_series = quality.check_series(changes.counts).join(
        changes.rows, on="stock_id", how="semi", maintain_order="left"
    )
    return changes, pl.concat([of_rows, of_revisions, with_cycles_named(of_series, changes.counts)])
