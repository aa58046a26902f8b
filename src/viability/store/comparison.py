"""Compare results computed afresh with those of a stored run."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import polars as pl

from viability.store import schema
from viability.store.database import Database
from viability.store.frames import frame_of
from viability.store.statements import identifier, statement, value


@dataclass
class Comparison:
    table: str
    n_rows: int
    n_unlike: int = 0
    """Rows that only one side has, or that differ in text or in being NULL."""
    largest: float = 0.0
    where: str = ""
    n_matched: int = 0

    def take_in(self, stored: pl.DataFrame, fresh: pl.DataFrame) -> None:
        keys = [*schema.keys_among(stored.columns), "occurrence"]
        fresh = pl.concat([stored.clear(), fresh], how="diagonal_relaxed").cast(stored.schema, strict=False)
        occurrence = pl.int_range(pl.len()).over(keys[:-1]) if keys[:-1] else pl.int_range(pl.len())
        sides = [side.with_columns(occurrence=occurrence) for side in (stored, fresh)]
        pairs = sides[0].join(sides[1], on=keys, nulls_equal=True, suffix=" fresh")
        self.n_matched += pairs.height
        unlike = [pl.lit(False)]
        for name in (column for column in stored.columns if column not in keys):
            old, new = pl.col(name), pl.col(f"{name} fresh")
            if not stored[name].dtype.is_float():
                unlike.append(old.ne_missing(new))
                continue
            unlike.append((old.is_null() != new.is_null()) | ~old.is_finite())
            gaps = pairs.select(((old - new).abs() / old.abs().clip(1)).fill_nan(None)).to_series()
            if (row := gaps.arg_max()) is not None and gaps[row] > self.largest:
                place = pairs.select(keys[:-1]).row(row, named=True) if keys[:-1] else {}
                self.largest = gaps[row]
                self.where = ", ".join([name, *(f"{key} {item}" for key, item in place.items() if item is not None)])
        self.n_unlike += fresh.height - pairs.height + pairs.filter(pl.any_horizontal(unlike)).height


def compare_run(database: Database, run_id: int, results: Iterable[Mapping[str, pl.DataFrame]]) -> list[Comparison]:
    """Tables that the stored run never had, being newer than it, are passed over."""
    comparisons = {}
    with database.reading() as connection:
        sealed = json.loads(value(connection, "diff.tables", run_id=run_id))
        for table, columns in schema.stored_tables(connection).items():
            if columns[0] == "run_id" and table != "runs":
                count = statement("runs.n_stored_rows", table=identifier(table))
                n_rows = connection.execute(count, {"run_id": run_id}).fetchall()[0][0]
                if n_rows or table in sealed:
                    comparisons[table] = Comparison(table, n_rows)

    # Tables of units come chunk by chunk, and are compared so; the others are small.
    whole: dict[str, list[pl.DataFrame]] = defaultdict(list)
    for part in results:
        with database.reading() as connection:
            for table in part.keys() & comparisons.keys():
                if "unit_id" not in part[table].columns:
                    whole[table].append(part[table])
                elif unit_ids := part[table]["unit_id"].unique().to_list():
                    query = statement("runs.stored_rows_of_units", table=identifier(table))
                    comparisons[table].take_in(
                        frame_of(connection, query, run_id=run_id, unit_ids=unit_ids), part[table]
                    )
    with database.reading() as connection:
        for table, frames in whole.items():
            stored = frame_of(connection, statement("runs.stored_rows", table=identifier(table)), run_id=run_id)
            comparisons[table].take_in(stored, pl.concat(frames, how="diagonal_relaxed"))
    for comparison in comparisons.values():
        comparison.n_unlike += comparison.n_rows - comparison.n_matched
    return list(comparisons.values())
