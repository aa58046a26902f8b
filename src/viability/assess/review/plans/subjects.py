"""What a plan rates, as it sees them: populations or totals, each with its years."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import polars as pl

from viability._base.rows import Row
from viability._settings import Settings
from viability.assess.review.plans.level import KEY
from viability.assess.review.schemas import NAMES, POPULATIONS, YEAR_VALUES, YEARS, TotalTables
from viability.model.goals import hidden_by, names_in_plans, other_columns, our_columns
from viability.model.identity import Total

_HIDDEN = ("notes", "concern_reason", "rating", "goal_columns", "is_comparable")
_OF_COUNTS = ("is_concern", "is_stale", "trend_label")

Types = dict[str, pl.DataType]


def goal_column_types(texts: Iterable[str | None]) -> Types:
    """The type of each column in some JSON rows: a number only if it is one in every row that has it."""
    is_text: dict[str, bool] = {}
    for columns in map(other_columns, texts):
        for name, value in columns.items():
            is_text[name] = is_text.get(name, False) or isinstance(value, str)
    return {name: pl.String() if holds else pl.Float64() for name, holds in is_text.items()}


class UserColumns(NamedTuple):
    of_goals: Types
    kept: Types

    @property
    def hiding_ours(self) -> frozenset[str]:
        """Names that we took after a user had. Plans get the user's column."""
        return frozenset(hidden_by(self.of_goals) | (self.kept.keys() & our_columns().keys()))


def user_columns(goals: pl.DataFrame, kept: pl.Series) -> UserColumns:
    return UserColumns(goal_column_types(goals["goal_columns"]), goal_column_types(kept.drop_nulls().unique().sort()))


@dataclass(frozen=True)
class Subjects:
    """A review's tables, with the types of all the user's own columns."""

    populations: pl.DataFrame
    years: pl.DataFrame
    types: UserColumns
    settings: Settings = field(default_factory=Settings)
    values: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=YEAR_VALUES))
    totals: TotalTables | None = None

    def _of_goals(self, texts: pl.Series) -> list[pl.Series]:
        rows = {text: other_columns(text) for text in texts.unique()}
        given, names = [rows[text] for text in texts], names_in_plans(self.types.of_goals)
        return [
            pl.Series(names[name], [row.get(name) for row in given], kind, strict=False)
            for name, kind in self.types.of_goals.items()
        ]

    def as_plans_see_them(self, decisions: Sequence[Row] = ()) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The populations and their years, each with the goals' other columns, and the years with the kept ones."""
        excluded = pl.Series([each["evidence_id"] for each in decisions if each["kind"] == "exclude"], dtype=pl.Int64)
        # So that no plan can compare an index, or hatchery fish, with a goal.
        comparable = pl.when("is_comparable").then(pl.col("goal", "goal_high"))
        numbered = self.populations.with_row_index(KEY)
        populations = numbered.with_columns(
            pl.when(pl.col("last_year").is_not_null()).then(pl.col(_OF_COUNTS)),
            comparable,
            has_goal=pl.col("goal").is_not_null(),
            has_exclusion=pl.col("evidence_id").is_in(excluded.implode()).fill_null(False),
        )
        own = numbered.select("population_id", KEY, "is_comparable", "goal", "goal_high", "goal_columns")
        years = self.years.join(own, on="population_id", maintain_order="left", suffix="_last")
        is_dated = pl.col("goal_columns").is_not_null()
        years = years.with_columns(
            pl.when(is_dated).then(name).otherwise(f"{name}_last") for name in ("goal", "goal_high", "goal_columns")
        )
        years = years.with_columns(comparable, _has_goal=pl.col("goal").is_not_null())
        if "share_filled" not in years:
            years = years.with_columns(share_filled=pl.when(pl.col("counted").is_not_null()).then(0.0))
        years = years.with_columns(self._of_goals(years["goal_columns"]))
        for name, kind in self.types.kept.items():
            value = pl.coalesce("text_value", pl.col("value").cast(pl.String)) if kind == pl.String else pl.col("value")
            found = self.values.filter(name=name).select("population_id", "year", value.alias(name))
            years = years.drop(name, strict=False).join(found, ["population_id", "year"], "left", maintain_order="left")
        spare = ("is_comparable", "goal_columns", "goal_last", "goal_high_last", "goal_columns_last")
        theirs = self._of_goals(self.populations["goal_columns"])
        return populations.drop(_HIDDEN).with_columns(theirs), years.drop(*NAMES, *spare)

    def of_totals(self) -> tuple["Subjects", pl.DataFrame]:
        """The totals that have members, in the shape of populations, and their keys."""
        totals = self.totals or TotalTables.empty()
        keys, counted = list(Total._fields), pl.col("total").is_not_null()
        facts = totals.years.group_by(keys).agg(
            pl.col("basis").first(),
            last_year=pl.col("year").filter(counted).max(),
            last_count=pl.col("total").drop_nulls().last(),
            n_counts=counted.sum(),
            review_year=(pl.col("year") + pl.col("years_back")).first(),
        )
        rows = totals.answers.join(facts, keys, maintain_order="left").with_row_index("population_id")
        members = totals.members.filter("is_member").join(self.populations.drop(keys, strict=False), "population_id")
        kinds = members.group_by(keys).agg(pl.col("is_salmon").all(), pl.col("generation_years").median())
        rows = rows.join(kinds, keys, "left", maintain_order="left").with_columns(
            population="name", is_comparable=True, is_current=pl.col("abundance").is_not_null(), may_have_goal=False
        )
        years = totals.years.join(rows.select(*keys, "population_id"), keys, maintain_order="left")
        years = years.with_columns(counted="total", goal_columns=pl.lit("{}"))

        def shaped(frame: pl.DataFrame, schema: Types) -> pl.DataFrame:
            whole = pl.concat([pl.DataFrame(schema=schema), frame], how="diagonal_relaxed")
            return whole.select(list(schema)).cast(pl.Schema(schema))

        shapes = shaped(rows, POPULATIONS), shaped(years, YEARS | {"share_filled": pl.Float64()})
        return replace(self, populations=shapes[0], years=shapes[1], values=self.values.clear()), rows.select(keys)
