"""Compare results computed afresh with those of a stored run."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Literal

import numpy as np
import polars as pl

from viability._base.rows import Row
from viability.model.tables import TABLES
from viability.store import corrections, schema
from viability.store.database import Database
from viability.store.derived import whole_rows
from viability.store.differences import TOLERANCE, difference, sides
from viability.store.frames import frame_of
from viability.store.rounding import ON_EDGES, Rounding, are_too_many_on_edges
from viability.store.run_settings import stored_settings
from viability.store.statements import Connection, identifier, statement, value

# A verdict's method and window are results, and not what tells it from the others.
_OWN_KEYS = {"criteria": ["unit_id", "rule_set", "rule"], "stock_status": ["unit_id"], "population_status": ["unit_id"]}
_REVIEW_KEYS = (
    "plan",
    "level",
    "esu",
    "mpg",
    "name",
    "is_total",
    "population_id",
    "year",
    "measure",
    "kind",
    "decision_id",
)
_OWN_KEYS |= {table: [key for key in _REVIEW_KEYS if key in columns] for table, columns in TABLES.items()}
_ROUNDING = 1e-9


@dataclass
class Comparison:
    """Differences that a correction explains are only in ``corrected``, and those of rounding only in ``rounded``."""

    table: str
    n_rows: int
    n_unlike: int = 0
    """Rows that only one side has, or that differ in text or in being NULL."""
    largest: float = 0.0
    where: str = ""
    corrected: Counter[str] = field(default_factory=Counter)
    rounded: Counter[str] = field(default_factory=Counter)
    """The number of values beyond the tolerance, by what explains them."""


class _Table:
    def __init__(
        self,
        connection: Connection,
        run: Row,
        name: str,
        changed_units: dict[str, set[int]],
        units_of: Callable[[str], list[int]],
        rounding: Rounding,
    ) -> None:
        self._run_id, self._changed_units, self._rounding = run["run_id"], changed_units, rounding
        size = statement("replay.size", table=identifier(name))
        ((n_rows, last_row),) = connection.execute(size, {"run_id": self._run_id}).fetchall()
        version = run["format_version"] or corrections.FIRST_RELEASED_FORMAT
        self.is_comparable = bool(n_rows) or (
            version >= corrections.FIRST_FORMAT_WITH_ALL_ROWS and name not in corrections.tables_since(version)
        )
        self._may_gain_rows = version < corrections.FIRST_FORMAT_WITH_ALL_ROWS
        self._newer_columns = corrections.columns_since(version, name)
        affected = [each for each in corrections.affected_since(version) if name in each.tables]
        self._units = {each.units: units_of(each.units) for each in affected if each.units}
        affected.sort(key=lambda each: not each.is_wording)
        self._affected = [each for each in affected if not each.units or self._units[each.units]]
        self._is_matched = np.zeros(last_row, bool)
        self._subjects: set[int] = set()
        self._on_edges: set[int] = set()
        self.result = Comparison(name, n_rows)
        self.populations = pl.DataFrame()
        """The review's populations, stored beside fresh."""

    @property
    def follows_another(self) -> bool:
        return any(each.follows for each in self._affected)

    def _stored(self, connection: Connection, which: str, **parameters: object) -> pl.DataFrame:
        query = statement(f"replay.{which}", rows=whole_rows(self.result.table))
        return frame_of(connection, query, run_id=self._run_id, **parameters)

    def _paired(
        self, stored: pl.DataFrame, fresh: pl.DataFrame, how: Literal["full", "left"]
    ) -> tuple[pl.DataFrame, list[str]]:
        keys = _OWN_KEYS.get(self.result.table) or schema.keys_among(stored.columns)
        keys = [key for key in keys if key not in self._newer_columns or self.result.table not in TABLES]
        fresh = pl.concat([stored.clear(), fresh], how="diagonal_relaxed").cast(stored.schema, strict=False)
        fresh = fresh.with_columns(row_id=0)  # so that a pair shows which sides it has
        occurrence = pl.int_range(pl.len()).over(keys) if keys else pl.int_range(pl.len())
        old, new = (side.with_columns(occurrence=occurrence) for side in (stored, fresh))
        return old.join(new, [*keys, "occurrence"], how, nulls_equal=True, coalesce=True, suffix="_fresh"), keys

    def beside(self, connection: Connection, fresh: pl.DataFrame) -> pl.DataFrame:
        return self._paired(self._stored(connection, "rows"), fresh, "full")[0]

    def take_in(self, connection: Connection, fresh: pl.DataFrame) -> None:
        if "unit_id" in fresh.columns:
            stored = self._stored(connection, "rows_of_units", unit_ids=fresh["unit_id"].unique().to_list())
        else:
            stored = self._stored(connection, "rows")
        joined, keys = self._paired(stored, fresh, "full")
        pairs = joined.drop_nulls(["row_id", "row_id_fresh"])
        self._is_matched[pairs["row_id"].to_numpy() - 1] = True
        if not self._may_gain_rows:
            self._count_unpaired(joined.filter(pl.col("row_id").is_null()), "a row that the run lacks")
        subjects = pairs["unit_id" if "unit_id" in keys else "row_id"]
        self._subjects.update(subjects.unique())
        unlike, corrected = [pl.lit(False)], defaultdict(list)
        for name in (column for column in stored.columns if column not in (*keys, "row_id", *self._newer_columns)):
            old, new = sides(name)
            gap, in_kind = pl.lit(None, pl.Float64), old.ne_missing(new)
            if stored[name].dtype.is_float():
                gap = difference(self.result.table, name)
                in_kind = (old.is_null() != new.is_null()) | ~old.is_finite().fill_null(True)
            is_open = pl.lit(True)
            for correction, is_affected in self._corrected_rows(name):
                corrected[correction].append(is_open & is_affected & (in_kind | (gap > _ROUNDING).fill_null(False)))
                is_open &= ~is_affected
            for kind, is_explained in self._rounding.explains(self.result.table, name, stored[name].dtype):
                if (explained := pairs.select(is_open & is_explained).to_series()).any():
                    self.result.rounded[kind] += int(explained.sum())
                    self._on_edges.update(subjects.filter(explained) if kind in ON_EDGES else ())
                    is_open &= ~pl.lit(explained)
            unlike.append(is_open & in_kind)
            self._note(pairs.with_columns(gap=pl.when(is_open).then(gap), is_unlike=unlike[-1]), name, keys)
        self.result.n_unlike += pairs.filter(pl.any_horizontal(unlike)).height
        for correction, differences in corrected.items():
            self._credit(correction, pairs.filter(pl.any_horizontal(differences)))

    def finish(self, connection: Connection) -> Comparison:
        """Account for the stored rows that the replay never gave."""
        if row_ids := (np.flatnonzero(~self._is_matched) + 1).tolist():
            stored = self._stored(connection, "rows_numbered", row_ids=row_ids)
            self._count_unpaired(self._paired(stored, stored.clear(), "left")[0], "a row that the replay lacks")
        if are_too_many_on_edges(len(self._on_edges), len(self._subjects)):
            self.result.n_unlike += len(self._on_edges)
            self.result.where = "more small differences than rounding explains"
        return self.result

    def _count_unpaired(self, rows: pl.DataFrame, where: str) -> None:
        """Rows that only one side has fail the replay, unless a correction explains them."""
        for correction, is_affected in self._corrected_rows(None):
            self._credit(correction, rows.filter(is_affected))
            rows = rows.filter(~is_affected)
        self.result.n_unlike += rows.height
        if rows.height and not self.result.where:
            self.result.where = where

    def _corrected_rows(self, column: str | None) -> Iterator[tuple[str, pl.Expr]]:
        for each in self._affected:
            if each.columns is None or column in each.columns:
                rows = pl.sql_expr(each.where).fill_null(False)
                if each.is_wording and column:
                    rows &= pl.all_horizontal(side.is_not_null() for side in sides(column))
                if each.follows:
                    rows &= pl.col("unit_id").is_in(sorted(self._changed_units[each.follows]))
                if each.units and not each.is_run_wide:
                    rows &= pl.col("unit_id").is_in(self._units[each.units])
                if each.populations:
                    rows &= self._is_about(each.populations, each.is_esu_wide)
                yield each.correction, rows

    def _is_about(self, where: str, is_esu_wide: bool) -> pl.Expr:
        found = self.populations.filter(pl.sql_expr(where))
        in_esu = pl.col("esu").is_in(found["esu"].implode()) & (pl.col("esu") != "")
        if "population_id" not in TABLES[self.result.table]:
            return in_esu
        is_own = pl.col("population_id").is_in(found["population_id"].implode()).fill_null(False)
        return is_own | (in_esu & (pl.col("population_id").is_null() | is_esu_wide))

    def _credit(self, correction: str, rows: pl.DataFrame) -> None:
        if rows.height:
            self.result.corrected[correction] += rows.height
            self._changed_units[self.result.table].update(rows["unit_id"] if "unit_id" in rows.columns else ())

    def _note(self, pairs: pl.DataFrame, column: str, keys: list[str]) -> None:
        result, row = self.result, pairs["gap"].arg_max()
        if row is not None and pairs["gap"][row] > result.largest:
            result.largest = pairs["gap"][row]
        elif pairs["is_unlike"].any() and result.largest <= _ROUNDING:
            row = pairs["is_unlike"].arg_max()
        else:
            return
        place = pairs.row(row or 0, named=True)
        result.where = ", ".join([column, *(f"{key} {place[key]}" for key in keys if place[key] is not None)])


def _units_of(connection: Connection, run: Row, query: str) -> list[int]:
    ids = {"run_id": run["run_id"], "load_id": run["load_id"] or 0}
    return [row[0] for row in connection.execute(statement("replay.corrected_units", query=query), ids).fetchall()]


def compare_run(
    database: Database, run: Row, results: Iterable[Mapping[str, pl.DataFrame]], tolerance: float = TOLERANCE
) -> list[Comparison]:
    """Tables and columns that the stored run never had, being newer than it, are passed over."""
    changed_units: dict[str, set[int]] = defaultdict(set)
    rounding = Rounding(stored_settings(run), tolerance)
    with database.reading() as connection:
        sealed = json.loads(value(connection, "diff.tables", run_id=run["run_id"]))
        units_of = cache(partial(_units_of, connection, run))
        every = [
            _Table(connection, run, name, changed_units, units_of, rounding)
            for name, columns in schema.stored_tables(connection).items()
            if columns[0] == "run_id" and name != "runs"
        ]
    kept = [table for table in every if table.is_comparable or table.result.table in sealed]
    tables = {table.result.table: table for table in sorted(kept, key=lambda table: table.follows_another)}

    # Tables of units come chunk by chunk, and are compared so; the others are small.
    whole: dict[str, list[pl.DataFrame]] = defaultdict(list)
    for part in results:
        with database.reading() as connection:
            for name in (name for name in tables if name in part):
                if "unit_id" not in part[name].columns:
                    whole[name].append(part[name])
                elif part[name].height:
                    tables[name].take_in(connection, part[name])
    with database.reading() as connection:
        if fresh := whole.get("review_populations"):
            populations = tables["review_populations"].beside(connection, pl.concat(fresh, how="diagonal_relaxed"))
            for table in kept:
                table.populations = populations
        for name, frames in whole.items():
            tables[name].take_in(connection, pl.concat(frames, how="diagonal_relaxed"))
        found = [table.finish(connection) for table in kept]
    return [each for each in found if each.n_rows or each.n_unlike or each.corrected or each.table in sealed]
