"""What some checked files would change in the present data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from viability._tidy import COUNTS, VALUES
from viability.store.digest import TableDigest, batches
from viability.store.loads import Present

_KEY = ["stock_id", "year"]


@dataclass(frozen=True)
class Changes:
    files: pl.DataFrame
    """The files that are new, as rows of source_files."""
    repeated: dict[str, int]
    """The load that already holds each of the others."""
    revived: dict[str, int]
    """The withdrawn load that held each of the new files, if one did."""
    rows: pl.DataFrame
    counts: pl.DataFrame
    """The data as they will stand."""
    n_new: int
    n_revised: int
    n_dropped: int
    n_superseded: int
    """Counts in the repeated files that later loads have revised."""


def rows_digest(rows: pl.DataFrame) -> str:
    """Of one file's rows as they were read, whatever files came with it."""
    digest = TableDigest()
    for batch in batches(rows.drop("file_number", "source_file", "row_hash").to_arrow()):
        digest.add(batch)
    return str(digest.summary()["sha256"])


def _counted(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.filter(pl.col("count").is_not_null())


def _accepted(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.filter(disposition="accepted").select(COUNTS.names())


def _n_differing(given: pl.DataFrame, present: pl.DataFrame) -> int:
    shared = _counted(given).join(_counted(present), on=_KEY, how="semi")
    return shared.join(present, on=[*_KEY, *VALUES], how="anti", nulls_equal=True).height


def changes_from(files: Sequence[Mapping[str, Any]], rows: pl.DataFrame, present: Present, replace: bool) -> Changes:
    records = [{**file, "file_number": number} for number, file in enumerate(files, 1)]
    repeated = present.repeats_among(files)
    if replace and (
        {(file["sha256"], file["rows_digest"]) for file in files} != set(present.files)
        or _n_differing(_accepted(rows), present.counts)
    ):
        repeated = {}
    is_new = ~pl.col("source_file").is_in(list(repeated))
    new = _accepted(rows.filter(is_new))
    kept = present.counts.select(COUNTS.names()).head(0 if replace and not repeated else present.counts.height)
    counts = (
        pl.concat([new, kept])
        .sort(pl.col("count").is_null(), maintain_order=True)
        .unique(_KEY, keep="first")
        .sort(_KEY)
    )
    return Changes(
        files=pl.DataFrame(records).filter(is_new),
        repeated=repeated,
        revived={
            file["source_file"]: present.withdrawn[file["sha256"]]
            for file in files
            if file["sha256"] in present.withdrawn and file["source_file"] not in repeated
        },
        rows=rows.filter(is_new),
        counts=counts,
        n_new=_counted(new).join(_counted(present.counts), on=_KEY, how="anti").height,
        n_revised=_n_differing(new, present.counts),
        n_dropped=_counted(present.counts).join(_counted(counts), on=_KEY, how="anti").height,
        n_superseded=_n_differing(_accepted(rows.filter(~is_new)), counts),
    )
