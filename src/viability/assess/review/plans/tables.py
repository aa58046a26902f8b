"""A plan worked on a review: its populations first, then their groups, then their ESUs; or its totals."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from viability._base.rows import Row
from viability._settings.review import Plan
from viability.assess.review.plans import history
from viability.assess.review.plans.as_of import BEFORE_COUNTS, IS_LAST, YEAR, as_of_each_year
from viability.assess.review.plans.caveats import Coverage, Members, doubts_under
from viability.assess.review.plans.history import Levels
from viability.assess.review.plans.level import KEY, OF
from viability.assess.review.plans.rating import Level, Outcome
from viability.assess.review.plans.subjects import Subjects, UserColumns
from viability.assess.review.schemas import MEASURES, NAMES, RATING_YEARS, RATINGS, group_rows
from viability.model.goals import PREVIOUS_RATING
from viability.model.identity import Subject, subject_of

Chances = Callable[[Level, pl.DataFrame, pl.DataFrame, list[Outcome]], Sequence[float | None]]
"""Given the populations and their years as a plan sees them, how firm each outcome is."""


@dataclass(frozen=True)
class Rated:
    ratings: pl.DataFrame
    measures: pl.DataFrame
    years: pl.DataFrame
    notes: dict[int, str]
    """By population_id."""


def rated(
    plan: Plan,
    subjects: Subjects,
    decisions: Sequence[Row] = (),
    chances: Chances | None = None,
    origin: str = "",
    wants_years: bool = True,
) -> Rated:
    """A plan's ratings and measures at every level, after the overrides among ``decisions``."""
    levels = Levels(plan, origin, subjects.types.hiding_ours)
    overrides = {
        subject_of(each): each["rating"]
        for each in decisions
        if each["kind"] == "override" and each["plan"] == plan.name and each["is_applied"]
    }
    has_years = (
        bool(plan.ratings or plan.group_ratings) and (wants_years or levels.reads_previous) and not levels.hindsight()
    )
    work = _Work(levels, overrides, has_years)
    if "populations" in plan.rates and subjects.populations.height:
        names = subjects.populations.select(list(NAMES)).drop("species")
        names = names.with_columns(level=pl.lit("population"), name="population", is_total=False)
        members, earlier = work.series("population", subjects, names, decisions, chances)
        work.groups(subjects, members, earlier)
    if "totals" in plan.rates and (totals := subjects.of_totals())[1].height:
        work.series("total", totals[0], totals[1].with_columns(is_total=True), (), None)
    years = pl.concat([pl.DataFrame(schema=RATING_YEARS), *work.years], how="diagonal_relaxed").select(
        list(RATING_YEARS)
    )
    return Rated(
        pl.DataFrame(work.ratings, schema=RATINGS),
        pl.DataFrame(work.measures, schema=MEASURES),
        years.cast(pl.Schema(RATING_YEARS)),
        work.notes,
    )


@dataclass
class _Work:
    levels: Levels
    overrides: dict[Subject, str]
    has_years: bool
    ratings: list[Row] = field(default_factory=list)
    measures: list[Row] = field(default_factory=list)
    years: list[pl.DataFrame] = field(default_factory=list)
    notes: dict[int, str] = field(default_factory=dict)

    def series(
        self, name: str, subjects: Subjects, names: pl.DataFrame, decisions: Sequence[Row], chances: Chances | None
    ) -> tuple[pl.DataFrame, pl.DataFrame | None]:
        """Rates populations or totals. Gives them as members of groups, and as they were in earlier years."""
        level, earlier = self.levels.at(name), None
        populations, years = subjects.as_plans_see_them(decisions)
        last_years = populations.select(KEY).join(
            years.group_by(KEY).agg(pl.col("year").max()), KEY, "left", maintain_order="left"
        )["year"]
        if self.has_years or level.year_measures:
            plain = replace(
                subjects, types=UserColumns({}, {}), populations=subjects.populations.with_columns(is_comparable=True)
            )
            yearly = as_of_each_year(
                populations, years, plain.as_plans_see_them()[1], self.levels.theirs, subjects.settings
            )
            yearly, years = history.with_year_measures(level, yearly, years)
            populations = populations.with_columns(yearly.filter(IS_LAST)[each] for each in level.year_measures)
            earlier = history.earlier_years(self.levels.brief(name), yearly, years) if self.has_years else None
        populations = self._with_previous(populations, earlier)
        members, outcomes = level.rate(populations, years)
        firmness = chances(level, populations, years, outcomes) if chances and outcomes else [None] * len(outcomes)
        doubts = doubts_under(level, subjects.populations)
        rows = zip(_rating_rows(level, names, outcomes, self.overrides), firmness, doubts, strict=False)
        ratings = [
            (_in_doubt(row) | {"caveat": doubt} if doubt and row["is_good"] else row) | {"chance": chance}
            for row, chance, doubt in rows
        ]
        self._add(ratings, last_years, names, earlier)
        self.measures += _measure_rows(level, names, members, {})
        if name == "population":
            self.notes = {
                each: found.note for each, found in zip(names["population_id"], outcomes, strict=False) if found.note
            }
        blank = [None] * members.height
        members = members.with_columns(
            names["esu"],
            names["mpg"],
            last_years.alias(YEAR),
            rating=pl.Series([row["rating"] for row in ratings] or blank, dtype=pl.String),
            _computed=pl.Series([each.rating for each in outcomes] or blank, dtype=pl.String),
            mpg_rating=pl.lit(None, pl.String),
            _is_doubted=pl.Series([bool(row.get("caveat")) for row in ratings]) if ratings else doubts.is_not_null(),
            _may_have_goal=subjects.populations["may_have_goal"],
        )
        return members.rename({KEY: OF}), earlier

    def groups(self, subjects: Subjects, members: pl.DataFrame, earlier: pl.DataFrame | None) -> None:
        of_populations, each_year = self.levels.at("population"), None
        if earlier is not None and self.levels.plan.group_ratings:
            flagged = earlier.with_columns(_may_have_goal=subjects.populations["may_have_goal"].gather(earlier[OF]))
            each_year = history.members_each_year(flagged, members.with_columns(rating="_computed"), of_populations)
        groups = group_rows(subjects.populations, subjects.totals and subjects.totals.answers).drop("rating")
        for name, keys in (("mpg", ["esu", "mpg"]), ("esu", ["esu"])):
            level, own, before = self.levels.at(name), groups.filter(level=name).with_row_index(KEY), None
            within = members.join(own.select(*keys, KEY), on=keys, maintain_order="left").drop(keys)
            last_years = within.group_by(KEY).agg(pl.col(YEAR).max()).sort(KEY)[YEAR]
            if each_year is not None and each_year.height and own.height and level.conditions:
                before, each_year = history.earlier_groups(self.levels.brief(name), each_year, of_populations)
                ends = own.select(*keys, pl.col(KEY).alias(OF), _end=last_years)
                before = before.drop(OF).join(ends, keys, maintain_order="left").filter(pl.col(YEAR) < pl.col("_end"))
            measured, outcomes = level.rate(
                self._with_previous(own, before),
                within.drop(PREVIOUS_RATING, strict=False) if PREVIOUS_RATING not in self.levels.theirs else within,
            )
            names = own.select("level", "esu", "mpg", "name", is_total=False)
            cover = Members(within, of_populations).coverage
            pairs = zip(
                _rating_rows(level, names, outcomes, self.overrides),
                cover(level.uses(len(level.conditions))),
                strict=False,
            )
            found = [_with_coverage(row, coverage) for row, coverage in pairs]
            self._add(found, last_years, names, before)
            self.measures += _measure_rows(
                level, names, measured, {each: cover(level.behind([each])) for each in level.measures}
            )
            if name == "mpg" and found:
                of_groups = own.select(*keys, mpg_rating=pl.Series([row["rating"] for row in found]))
                members = members.drop("mpg_rating").join(of_groups, on=keys, how="left", maintain_order="left")

    def _with_previous(self, subjects: pl.DataFrame, earlier: pl.DataFrame | None) -> pl.DataFrame:
        if PREVIOUS_RATING in self.levels.theirs and PREVIOUS_RATING in subjects:
            return subjects
        return subjects.with_columns(history.previous_ratings(earlier, subjects[KEY]))

    def _add(
        self, ratings: list[Row], last_years: pl.Series, names: pl.DataFrame, earlier: pl.DataFrame | None
    ) -> None:
        """One level's ratings, with those of each year."""
        if not ratings:
            return
        last = pl.DataFrame(ratings, schema=RATINGS).with_row_index(OF).with_columns(year=last_years).drop_nulls("year")
        years = last.select(OF, *RATING_YEARS)
        if earlier is not None:
            past = earlier.filter(pl.col(YEAR) > BEFORE_COUNTS).select(
                OF, "rating", year=YEAR, computed_rating="rating", reason="_reason", is_good="_is_good"
            )
            past = past.join(last.select(OF, "plan", *names.columns), OF)
            years = pl.concat([past, years], how="diagonal_relaxed").sort(OF, "year")
        is_present_spell = pl.col("rating").rle_id() == pl.col("rating").rle_id().max()
        since = (
            dict(years.group_by(OF).agg(pl.col("year").filter(is_present_spell).min()).rows()) if self.has_years else {}
        )
        self.ratings += [row | {"since_year": since.get(place)} for place, row in enumerate(ratings)]
        self.years.append(years)


def _in_doubt(row: Row) -> Row:
    """Its rating stands, but is not shown as good unless the analyst has set it."""
    return row | {"is_good": None} if row["is_good"] and row["rating"] == row["computed_rating"] else row


def _with_coverage(row: Row, coverage: Coverage) -> Row:
    return (row if coverage.is_enough else _in_doubt(row)) | coverage.columns(bool(row["is_good"]))


def _rating_rows(
    level: Level,
    names: pl.DataFrame,
    outcomes: list[Outcome],
    overrides: dict[Subject, str],
) -> Iterator[Row]:
    order = list(dict.fromkeys(each.name for each in level.ratings))
    for row, outcome in zip(names.iter_rows(named=True), outcomes, strict=False):
        rating = overrides.get(subject_of(row), outcome.rating)
        yield row | {
            "plan": level.plan.name,
            "rating": rating,
            "computed_rating": outcome.rating,
            "reason": outcome.reason,
            "is_good": level.is_good.get(rating),
            "position": order.index(rating) + 1 if rating in order else None,
        }


def _measure_rows(
    level: Level, names: pl.DataFrame, measured: pl.DataFrame, coverage: dict[str, list[Coverage]]
) -> Iterator[Row]:
    for place, (row, values) in enumerate(
        zip(names.iter_rows(named=True), measured.iter_rows(named=True), strict=True)
    ):
        for measure in level.plan.measures_at(level.name):
            value, kind = values[measure.name.lower()], measured.schema[measure.name.lower()]
            is_number = kind.is_numeric() or kind == pl.Boolean
            yield row | {
                "plan": level.plan.name,
                "measure": measure.name,
                "title": measure.title or measure.name,
                "format": measure.format,
                "value": float(value) if is_number and value is not None else None,
                "text_value": None if is_number or value is None else str(value),
                **(coverage[measure.name.lower()][place].columns(True) if coverage else {}),
            }
