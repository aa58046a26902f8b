"""The totals that a column of the goals asks for. They can span ESUs, so they wait for the rest of the review."""

from collections.abc import Iterable, Iterator, Sequence

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import did_you_mean
from viability._settings import Settings
from viability.assess.columns import Tables
from viability.assess.review.plans.subjects import Subjects, UserColumns
from viability.assess.review.plans.tables import rated
from viability.assess.review.population import Population
from viability.assess.review.schemas import TOTAL_KEYS, YEARS, tallies, with_answers
from viability.assess.review.totals.members import candidates_of
from viability.assess.review.totals.summing import by_columns
from viability.assess.review.totals.tables import total_tables
from viability.model.goals import other_columns, plain_name
from viability.model.identity import LEVELS


def checked_columns(names: Sequence[str], goals: pl.DataFrame) -> list[str]:
    """The columns as the goals store them. Raises ViabilityError for one that cannot give totals."""
    known = {name for text in goals["goal_columns"].unique() for name in other_columns(text)}
    known |= {name for name in ("species", "run_timing") if (goals[name] != "").any()}
    columns = list(map(plain_name, names))
    for name, column in zip(names, columns, strict=True):
        if column in LEVELS:
            raise ViabilityError(f"There can be no totals by '{name}', as every ESU and group has one. Leave it out.")
        if column not in known:
            choices = f" Give one of: {', '.join(sorted(known))}." if known else " Load goals that have it."
            hint = did_you_mean(column, sorted(known)) or choices
            raise ViabilityError(f"There can be no totals by '{name}', which is no column of the goals.{hint}")
    return list(dict.fromkeys(columns))


def with_totals_by(
    parts: Iterable[Tables], populations: Sequence[Population], types: UserColumns, settings: Settings
) -> Iterator[Tables]:
    """The review's parts, which cover ``populations`` in order, and then these totals."""
    found = []
    for part in parts:
        found.append(part["review_populations"])
        yield part
    if settings.review.total_by:
        rows = pl.concat(found)
        totals = total_tables(by_columns(candidates_of(populations, rows), settings), settings)
        members = totals.members.select(*TOTAL_KEYS, "population_id").join(rows.drop("esu", "mpg"), "population_id")
        subjects = Subjects(rows, pl.DataFrame(schema=YEARS), types, settings, totals=totals)
        plans = [
            each.model_copy(update={"rates": ("totals",)})
            for each in settings.review.definitions
            if "totals" in each.rates
        ]
        for each in (rated(plan, subjects) for plan in plans):
            yield {"review_ratings": each.ratings, "review_measures": each.measures, "review_rating_years": each.years}
        yield {
            "review_totals": totals.years,
            "review_total_members": totals.members,
            "review_groups": with_answers(tallies(members), totals.answers),
        }
