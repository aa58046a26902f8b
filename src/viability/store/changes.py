"""What some checked files would change in the present data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from viability._base.tidy import COUNTS, OCCASION, VALUES
from viability.store.digest import TableDigest, rows_in_a_batch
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
    # These count only where they change the result, so that other files keep their digests.
    idle = [name for name in OCCASION if not rows[name].count() or (name == "day" and not (rows["count"] < 0).any())]
    rows = rows.drop(*idle, *([] if rows["kept"].count() else ["kept", "kept_text"]))
    for part in rows.drop("file_number", "source_file", "row_hash").iter_slices(rows_in_a_batch(rows.width)):
        for batch in part.to_arrow().combine_chunks().to_batches():
            digest.add(batch)
    return str(digest.summary()["sha256"])


def _counted(rows: pl.DataFrame) -> pl.DataFrame:
    """Their stocks and years alone."""
    return rows.select(*_KEY, "count").drop_nulls("count").select(_KEY)


def _accepted(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.filter(disposition="accepted").select(COUNTS.names())


def _n_differing(given: pl.DataFrame, present: pl.DataFrame) -> int:
    shared = given.select(*_KEY, *VALUES).join(_counted(present), on=_KEY, how="semi").drop_nulls("count")
    if shared.is_empty():
        return 0
    return shared.join(present, on=[*_KEY, *VALUES], how="anti", nulls_equal=True).height


def _in_force(newest_first: pl.DataFrame) -> pl.DataFrame:
    """Rows are chosen by their positions, so that the wide frame is copied only once."""
    places = newest_first.select(*_KEY, is_blank=pl.col("count").is_null()).with_row_index()
    kept = places.sort(*_KEY, "is_blank", "index").unique(_KEY, keep="first", maintain_order=True)
    return newest_first[kept["index"]]


def changes_from(files: Sequence[Mapping[str, Any]], rows: pl.DataFrame, present: Present, replace: bool) -> Changes:
    records = [{**file, "file_number": number} for number, file in enumerate(files, 1)]
    repeated = present.repeats_among(files)
    if replace and (
        {(file["sha256"], file["rows_digest"]) for file in files} != set(present.files)
        or _n_differing(_accepted(rows), present.counts)
    ):
        repeated = {}
    is_new = ~pl.col("source_file").is_in(list(repeated))
    new_rows = rows.filter(is_new)
    new = _accepted(new_rows)
    kept = present.counts.select(COUNTS.names()).head(0 if replace and not repeated else present.counts.height)
    counts = _in_force(pl.concat([new, kept]) if kept.height else new)
    return Changes(
        files=pl.DataFrame([record for record in records if record["source_file"] not in repeated]),
        repeated=repeated,
        revived={
            file["source_file"]: present.withdrawn[file["sha256"]]
            for file in files
            if file["sha256"] in present.withdrawn and file["source_file"] not in repeated
        },
        rows=new_rows,
        counts=counts,
        n_new=_counted(new).join(_counted(present.counts), on=_KEY, how="anti").height,
        n_revised=_n_differing(new, present.counts),
        n_dropped=_counted(present.counts).join(_counted(counts), on=_KEY, how="anti").height,
        n_superseded=_n_differing(_accepted(rows.filter(~is_new)), counts),
    )
