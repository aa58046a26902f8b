"""Settings for the review, and the plans that rate it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from viability._settings.section import Section, require_distinct_names
from viability._settings.values import Distinct

_NAME = r"^[A-Za-z_][A-Za-z0-9_]*$"


class Measure(Section):
    """A figure that ratings can test."""

    name: str = Field(pattern=_NAME)
    """What later expressions call it: letters, digits and underscores."""
    title: str = ""
    """What pages call it."""
    sql: str
    """An expression, usually an aggregate."""
    format: Literal["fish", "percent", "number"] = "number"
    """How pages show it. For percent, 0.5 is 50%."""


class Rating(Section):
    """The first whose condition is true applies."""

    name: str = Field(pattern=r"\S")
    """The rating, as pages show it."""
    when: str
    """The condition."""
    meaning: str | None = None
    """The condition in words, such as "its abundance is at least its goal". Pages make their own unless given."""
    is_good: bool | None = None
    """Whether it is good news, for colour and order."""
    reason: str | None = None
    """An expression that gives the reason as text, in place of the values that decided it."""
    note: str | None = None
    """An expression that gives a note for the population, or NULL."""


class GroupMeasure(Measure):
    """An aggregate over a group's populations."""

    level: Literal["mpg", "esu"] | None = None
    """Limits it to major population groups, or to ESUs."""


class GroupRating(Rating):
    """A rating of a group."""

    level: Literal["mpg", "esu"] | None = None
    """Limits it to major population groups, or to ESUs."""


class Plan(Section):
    """An agency's rules, as named SQL expressions."""

    name: str = Field(pattern=r"\S")
    """Its name in the results."""
    title: str = ""
    """What pages call it."""
    rates: Annotated[tuple[Literal["populations", "totals"], ...], Distinct] = Field(("populations",), min_length=1)
    """What its measures and ratings are about: populations, totals or both."""
    year_measures: tuple[Measure, ...] = ()
    measures: tuple[Measure, ...] = ()
    ratings: tuple[Rating, ...] = ()
    group_measures: tuple[GroupMeasure, ...] = ()
    group_ratings: tuple[GroupRating, ...] = ()

    def _rates(self, level: str) -> bool:
        return f"{level}s" in self.rates

    def year_measures_at(self, level: str) -> list[Measure]:
        """The level is population, total, mpg or esu."""
        return list(self.year_measures) if self._rates(level) else []

    def measures_at(self, level: str) -> list[Measure]:
        """With the yearly ones first."""
        if level in ("mpg", "esu"):
            return [each for each in self.group_measures if each.level in (None, level)]
        return [*self.year_measures, *self.measures] if self._rates(level) else []

    def ratings_at(self, level: str) -> list[Rating]:
        if level in ("mpg", "esu"):
            return [each for each in self.group_ratings if each.level in (None, level)]
        return list(self.ratings) if self._rates(level) else []

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not (self.year_measures or self.measures or self.ratings or self.group_measures or self.group_ratings):
            raise ValueError("a plan needs at least one [[measures]] or [[ratings]] entry")
        if "totals" in self.rates and (self.group_measures or self.group_ratings):
            raise ValueError("a plan that rates totals has no group entries, since a group's total is its rating")
        for level in ("population", "total", "mpg", "esu"):
            require_distinct_names("measures", [each.name.lower() for each in self.measures_at(level)])
        return self


class ReviewSettings(Section):
    """The review: one answer to each question."""

    year: int | None = Field(None, ge=1, le=9999, examples=[2013])
    """One last year for all populations. Each one's own last count unless given."""
    abundance_years: int = Field(5, ge=3, le=50)
    """Abundance is the geometric mean of the counts in this many last years."""
    trend_years: int = Field(15, ge=5, le=100)
    """The trend is over this many last years, or three generations if that is longer."""
    few_parents_share_of_goal: float | None = Field(None, gt=0, le=100, examples=[0.75])
    """Productivity is from the broods whose parents were at most this share of the goal. Unless given, it is from those
    at or under the median."""
    prior: Literal["shipped", "learned"] = "shipped"
    """What the risk and the outlook assume before they see a population's counts: the weights that ship with the
    product, or weights learned from all the run's populations. With an as-of year they are always learned."""
    total_by: Annotated[tuple[str, ...], Distinct] = Field((), examples=[["basin"]])
    """Columns of the goals. Each of their values gets a total, as each group and ESU does."""
    plans: Annotated[tuple[str, ...], Distinct] = Field((), examples=[["washington", "our_plan.toml"]])
    """Built-in plans, or files relative to this one. The first leads. Where there are goals, recovery_goals unless
    given."""
    definitions: tuple[Plan, ...] = ()

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        require_distinct_names("plans", [plan.name for plan in self.definitions])
        return self
