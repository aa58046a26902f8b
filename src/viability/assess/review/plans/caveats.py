"""What must be read beside a rating: the populations that a group's rating leaves out, and doubts about good news."""

from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from viability._base.rows import Row
from viability._base.text import counted
from viability.assess.review.plans.level import KEY
from viability.assess.review.plans.rating import Level
from viability.model.answers import ANSWERS
from viability.model.formats import coverage_words
from viability.model.identity import is_mostly_known
from viability.model.tables import UNDETERMINED

_OF_PATHS = {"smoothed", "joint", "trend", "joint_trend"}
_FIGURES = {name for name, column in ANSWERS.items() if column.sql_type != "VARCHAR"} | {"trend_label"}


def doubts_under(level: Level, populations: pl.DataFrame) -> pl.Series:
    """For each population, why good news from this plan would be in doubt."""
    reads_paths = level.behind([*level.measures, *level.uses(len(level.conditions))]) & _OF_PATHS
    doubt = pl.col("goal_doubt")
    # A total's doubt is about the populations that its goal leaves out.
    if level.name == "total" and not level.reads & {"goal", "share_of_goal"}:
        doubt = pl.when(~pl.col("is_current")).then(pl.lit("too little of it was counted in the review's last years"))
    return populations.select(pl.coalesce(doubt, "trend_doubt" if reads_paths else None)).to_series()


@dataclass(frozen=True)
class Coverage:
    n_members: int
    n_rated: int
    n_doubted: int
    """Of those that are rated."""
    n_without_goal: int
    n_without_counts: int
    """Of the others."""

    def columns(self, may_be_good: bool) -> Row:
        return {"n_rated": self.n_rated, "n_members": self.n_members, "caveat": self._caveat(may_be_good)}

    @property
    def is_enough(self) -> bool:
        return is_mostly_known(self.n_rated - self.n_doubted, self.n_members)

    def _caveat(self, may_be_good: bool) -> str | None:
        parts = []
        if (covered := coverage_words(self.n_rated, self.n_members)) and self.n_without_goal < self.n_members:
            lacks = {"no goal": self.n_without_goal, "no counts": self.n_without_counts}
            whose = [f"{n:,} {'has' if n == 1 else 'have'} {what}" for what, n in lacks.items() if n]
            if n_others := self.n_members - self.n_rated - sum(lacks.values()):
                whose.append(f"too little is known of {n_others:,}")
            parts.append(f"it rests on {covered}, as {' and '.join(whose)}")
        if may_be_good and self.n_doubted:
            parts.append(f"it takes in {counted(self.n_doubted, 'population')} whose counts are old or in doubt")
        return "; ".join(parts) or None


@dataclass(frozen=True)
class Members:
    """The populations of some groups, each with its group's key, its rating and measures, and ``_is_doubted``."""

    rows: pl.DataFrame
    level: Level
    """The plan's level of populations."""

    def _is_known(self, names: set[str]) -> pl.Expr:
        if names & {"rating", "mpg_rating"}:
            # A rating that only says that there is no goal leaves its population out.
            pairs = zip(self.level.ratings, self.level.conditions, strict=True)
            unrated = [each.name for each, entry in pairs if list(entry.expression.columns) == ["has_goal"]]
            return pl.col("rating").is_not_null() & ~pl.col("rating").is_in([UNDETERMINED, *unrated])
        figures = names & ({*self.level.measures} | _FIGURES - self.level.of_goals) & {*self.rows.columns}
        return pl.all_horizontal(pl.col(KEY).is_not_null(), *(pl.col(name).is_not_null() for name in sorted(figures)))

    def coverage(self, names: Iterable[str]) -> list[Coverage]:
        """For each group, of a figure or rating that reads these names."""
        is_known, has_counts = self._is_known(set(names)), pl.col("last_year").is_not_null()
        lacks_goal = ~is_known & ~pl.col("has_goal") & ~pl.col("_may_have_goal").fill_null(False)
        tallies = self.rows.group_by(KEY).agg(
            n_members=pl.len(),
            n_rated=is_known.sum(),
            n_doubted=(is_known & pl.col("_is_doubted")).sum(),
            n_without_goal=(lacks_goal & has_counts).sum() if self._reads_goals else pl.lit(0),
            n_without_counts=(~is_known & ~has_counts).sum(),
        )
        return [Coverage(**row) for row in tallies.sort(KEY).drop(KEY).to_dicts()]

    @property
    def _reads_goals(self) -> bool:
        level = self.level
        used = level.uses(len(level.conditions)) if level.conditions else level.behind(level.measures)
        return bool(used & {"goal", "has_goal", "share_of_goal"})
