"""A plan's ratings of earlier years, each as if it were the last."""

from dataclasses import dataclass, replace

import polars as pl

from viability._settings.review import Plan
from viability.assess.review.plans.as_of import BEFORE_COUNTS, IS_LAST, KNOWN_EACH_YEAR, YEAR
from viability.assess.review.plans.caveats import Members
from viability.assess.review.plans.level import AS_OF, KEY, OF, evaluated
from viability.assess.review.plans.rating import Level
from viability.assess.review.schemas import GROUPS
from viability.model.goals import PREVIOUS_RATING, our_columns
from viability.model.identity import is_pink
from viability.model.tables import UNDETERMINED

SERIES = "_series"
"""What a row is one year of."""
_TALLIES = {
    "n_populations": pl.len(),
    "n_quasi_extinct": pl.col("is_quasi_extinct").sum(),
    "n_stale": pl.col("is_stale").sum(),
    "n_with_share": pl.col("share_of_goal").count(),
    "median_share_of_goal": pl.col("share_of_goal").median(),
}


@dataclass(frozen=True)
class Levels:
    """A plan's levels, with what each needs of the one below."""

    plan: Plan
    origin: str
    theirs: frozenset[str]

    def at(self, name: str) -> Level:
        return Level(self.plan, name, self.origin, self.theirs)

    def brief(self, name: str) -> Level:
        level = self.at(name)
        of_groups = self.at("mpg").reads | self.at("esu").reads if name == "population" else set()
        return replace(level, needed=frozenset(level.reads | level.behind(of_groups)))

    def hindsight(self) -> list[str]:
        """The answers that its ratings rest on, and that are known only for the last year."""
        own = self.brief("population" if "populations" in self.plan.rates else "total")
        late = our_columns().keys() - KNOWN_EACH_YEAR - self.theirs - {PREVIOUS_RATING, "rating"}
        # A measure may take a column's name, and read that column.
        reread = {name for name, entry in own.measures.items() if name in entry.expression.columns}
        found = (set(own.needed or ()) - (own.measures.keys() - reread)) & late
        for level in map(self.at, ("mpg", "esu")):
            entries = [
                *level.conditions,
                *level.texts.values(),
                *(level.measures[name] for name in level.reads & {*level.measures}),
            ]
            outer = {name for entry in entries for name in entry.expression.outer_columns}
            found -= level.measures.keys()
            found |= (outer & GROUPS.keys()) - level.measures.keys() - {*_TALLIES, "level", "esu", "mpg", "name"}
        return sorted(found)

    @property
    def reads_previous(self) -> bool:
        levels = map(self.at, ("population", "total", "mpg", "esu"))
        return PREVIOUS_RATING not in self.theirs and any(PREVIOUS_RATING in each.reads for each in levels)


def with_year_measures(level: Level, yearly: pl.DataFrame, years: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each joins the subjects as of every year, and the years, where later measures find it."""
    for name, entry in level.year_measures.items():
        yearly = evaluated(yearly, years, "year", {name: entry}, [])[0]
        own = yearly.select(pl.col(OF).alias(KEY), name, year=YEAR)
        years = years.drop(name, strict=False).join(own, [KEY, "year"], "left", maintain_order="left")
    return yearly, years


def in_turn(level: Level, subjects: pl.DataFrame, members: pl.DataFrame) -> pl.DataFrame:
    """The subjects, which are in order of series and year, with their measures, `rating`, `_reason` and `_is_good`.

    Each is rated under every rating that the year before could have had, so that DuckDB is asked only once.
    """
    if PREVIOUS_RATING in level.of_goals or PREVIOUS_RATING not in level.reads:
        measured, outcomes = level.rate(subjects, members)
    else:
        choices = list(dict.fromkeys([UNDETERMINED, *(each.name for each in level.ratings)]))
        crossed = subjects.drop(PREVIOUS_RATING, strict=False).join(
            pl.DataFrame({PREVIOUS_RATING: choices}), how="cross", maintain_order="left_right"
        )
        every, tried = level.rate(crossed.with_columns(pl.int_range(pl.len(), dtype=pl.UInt32).alias(KEY)), members)
        chosen: list[int] = []
        for place, is_first in enumerate(subjects[SERIES].is_first_distinct()):
            chosen.append(place * len(choices) + (0 if is_first else choices.index(tried[chosen[-1]].rating)))
        measured, outcomes = every[chosen].with_columns(subjects[KEY]), [tried[place] for place in chosen]
    ratings = pl.Series([each.rating for each in outcomes] or [None] * subjects.height, dtype=pl.String)
    return measured.with_columns(
        rating=ratings,
        _reason=pl.Series([each.reason for each in outcomes] or [None] * subjects.height, dtype=pl.String),
        _is_good=ratings.replace_strict(level.is_good, default=None, return_dtype=pl.Boolean),
    )


def earlier_years(level: Level, yearly: pl.DataFrame, years: pl.DataFrame) -> pl.DataFrame:
    """The populations or totals in every year but their last. Good news that was in doubt is not marked as good."""
    earlier = yearly.filter(~pl.col(IS_LAST))
    series = pl.col(OF).cast(pl.Int64) * 2 + (pl.col(YEAR) > BEFORE_COUNTS)
    rated = in_turn(level, earlier.with_columns(series.alias(SERIES)), years)
    doubt = pl.col("goal_doubt").is_not_null() if "goal_doubt" not in level.of_goals else pl.lit(False)
    is_doubted = doubt & pl.col("_is_good").fill_null(not level.ratings)
    return rated.with_columns(_is_doubted=is_doubted, _is_good=pl.when(~is_doubted).then("_is_good"))


def previous_ratings(earlier: pl.DataFrame | None, keys: pl.Series) -> pl.Series:
    """For each subject, by its key in `_of`: its rating in the year before its last."""
    latest = {} if earlier is None else dict(earlier.filter(pl.col(YEAR) > BEFORE_COUNTS).select(OF, "rating").rows())
    return pl.Series(PREVIOUS_RATING, [latest.get(key) or UNDETERMINED for key in keys], pl.String)


def members_each_year(earlier: pl.DataFrame, last: pl.DataFrame, level: Level) -> pl.DataFrame:
    """Every population of an ESU in each of the ESU's years. ``last`` has their computed ratings of their last."""
    is_good = pl.col("rating").replace_strict(level.is_good, default=False, return_dtype=pl.Boolean)
    last = last.with_columns(pl.col(YEAR).fill_null(BEFORE_COUNTS), _was_good=is_good)
    states = pl.concat([earlier.drop(KEY, AS_OF, SERIES), last], how="diagonal_relaxed").sort(YEAR)
    spans = (
        states.filter(pl.col(YEAR) > BEFORE_COUNTS, pl.col("esu") != "")
        .group_by("esu")
        .agg(_when=pl.int_range(pl.col(YEAR).min(), pl.col(YEAR).max(), dtype=pl.Int32))
    )
    grid = last.select(OF, "esu").join(spans, "esu").explode("_when").drop_nulls("_when").drop("esu").sort("_when", OF)
    found = grid.join_asof(states, left_on="_when", right_on=YEAR, by=OF, check_sortedness=False)
    kinds = found.select("is_salmon", "generation_years").unique().rows()
    lines = [years for is_salmon, years in kinds if is_pink(is_salmon, years)]
    step = 1 + (pl.col("is_salmon") & pl.col("generation_years").is_in(lines)).fill_null(False)
    has_lapsed = pl.col("_was_good").fill_null(False) & (pl.col("_when") >= pl.col(YEAR) + step)
    return found.with_columns(
        rating=pl.when(has_lapsed).then(pl.lit(UNDETERMINED)).otherwise("rating"), mpg_rating=pl.lit(None, pl.String)
    )


def earlier_groups(level: Level, members: pl.DataFrame, of_populations: Level) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The groups of one level in each of those years, and the members with their groups' ratings."""
    keys = ["esu", "mpg"] if level.name == "mpg" else ["esu"]
    own = members.filter(pl.col(keys[-1]) != "")
    groups = (
        own.group_by(*keys, "_when")
        .agg(**_TALLIES, _has_begun=(pl.col(YEAR) > BEFORE_COUNTS).any())
        .sort(*keys, "_when")
    )
    groups = groups.with_row_index(KEY).with_columns(
        pl.col("_when").alias(YEAR),
        pl.struct(*keys, "_has_begun").rle_id().alias(SERIES),
        level=pl.lit(level.name),
        name=keys[-1],
        mpg=pl.col("mpg") if level.name == "mpg" else pl.lit(""),
    )
    within = own.join(groups.select(*keys, "_when", KEY), [*keys, "_when"], maintain_order="left").drop(keys)
    rated = in_turn(level, groups.with_columns(pl.col(KEY).alias(OF)), within)
    coverage = Members(within, of_populations).coverage(level.uses(len(level.conditions)))
    is_enough = pl.Series([each.is_enough for each in coverage], dtype=pl.Boolean)
    rated = rated.with_columns(_is_good=pl.when(pl.lit(is_enough) | ~pl.col("_is_good")).then("_is_good"))
    if level.name == "mpg":
        found = rated.select(*keys, "_when", mpg_rating="rating")
        members = members.drop("mpg_rating").join(found, [*keys, "_when"], "left", maintain_order="left")
    return rated.filter("_has_begun"), members
