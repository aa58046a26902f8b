"""The whole review of some populations, from their series to their tables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import cast

import polars as pl

from viability._base.rows import Row
from viability._settings import Settings
from viability.assess.columns import Tables
from viability.assess.review.plans.subjects import Subjects, UserColumns
from viability.assess.review.plans.tables import Rated, rated
from viability.assess.review.population import Population
from viability.assess.review.priors import Priors
from viability.assess.review.rating_chances import chances_of
from viability.assess.review.reviewing import Reviewed, on_other_scale, reviewed, with_notes
from viability.assess.review.schemas import MEASURES, RATING_YEARS, RATINGS, TotalTables, group_rows
from viability.assess.review.tables import brood_rows, note_rows, population_rows, year_rows, year_value_rows
from viability.assess.review.totals.members import candidates_of
from viability.assess.review.totals.summing import of_esus
from viability.assess.review.totals.tables import total_tables
from viability.methods.blas import single_threaded_blas
from viability.model.notes import of_plan


def batches(populations: Sequence[Population], size: int) -> Iterator[list[Population]]:
    """The populations in batches of about that size, each holding whole ESUs."""
    batch: list[Population] = []
    for each in populations:
        if batch and len(batch) >= size and not (each.names.esu and each.names.esu == batch[-1].names.esu):
            yield batch
            batch = []
        batch.append(each)
    yield batch


def _subjects(review: Sequence[Reviewed], types: UserColumns, settings: Settings) -> Subjects:
    populations = population_rows(review)
    return Subjects(populations, year_rows(review, populations), types, settings, year_value_rows(review))


def with_totals(subjects: Subjects, review: Sequence[Reviewed], settings: Settings) -> Subjects:
    candidates = candidates_of([each.population for each in review], subjects.populations)
    return replace(subjects, totals=total_tables(of_esus(candidates, settings), settings))


def _ratings_on_other_scales(
    review: Sequence[Reviewed], priors: Priors, types: UserColumns, settings: Settings
) -> Iterator[str | None]:
    """Each population's rating under the first plan with each other survey as its reference, in order."""
    others = [(each, alternative) for each in review for alternative in each.population.alternatives]
    plan = next((each for each in settings.review.definitions if each.ratings_at("population")), None)
    if not (others and plan):
        return iter([None] * len(others))
    # Numbered, since one population can have several.
    variants = [
        on_other_scale(each, replace(other, names=replace(other.names, population_id=number)), priors, settings)
        for number, (each, other) in enumerate(others)
    ]
    alone = plan.model_copy(update={"group_measures": (), "group_ratings": (), "rates": ("populations",)})
    return iter(rated(alone, _subjects(variants, types, settings), wants_years=False).ratings["computed_rating"])


def _with_all_notes(
    review: Sequence[Reviewed],
    plans: Sequence[Rated],
    priors: Priors,
    types: UserColumns,
    settings: Settings,
) -> Iterator[Reviewed]:
    of_populations = (
        each.ratings.filter(level="population")["population_id", "computed_rating"].rows() for each in plans
    )
    rows = next(filter(None, of_populations), [])
    computed, on_other_scales = dict(rows), _ratings_on_other_scales(review, priors, types, settings)
    for each in review:
        population_id = each.population.names.population_id
        others = [next(on_other_scales) for _ in each.population.alternatives]
        of_plans = [of_plan(plan.notes[population_id]) for plan in plans if population_id in plan.notes]
        yield with_notes(each, of_plans, computed.get(population_id), others, priors, settings)


def _beside(ratings: pl.DataFrame, on_all_counts: pl.DataFrame) -> pl.DataFrame:
    """The ratings, each marked with what it would be on all counts, if that differs."""
    keys = ["plan", "level", "esu", "mpg", "name", "is_total", "population_id"]
    other = ratings.select(keys).join(on_all_counts, keys, "left", nulls_equal=True, maintain_order="left")
    theirs = pl.lit(other["computed_rating"])
    return ratings.with_columns(rating_on_all_counts=pl.when(theirs != pl.col("computed_rating")).then(theirs))


@single_threaded_blas()
def review_tables(
    populations: Sequence[Population],
    priors: Priors,
    types: UserColumns,
    settings: Settings,
    decisions: Sequence[Row] = (),
    is_brief: bool = False,
    on_all_counts: Sequence[Population] = (),
) -> Tables:
    """``is_brief`` leaves out the slow parts that no answer or rating rests on: notes, and how firm ratings are.

    ``on_all_counts`` are those that exclusions bear on, with their ESUs, as they would be without them.
    """
    review = reviewed(populations, priors, settings)
    subjects = with_totals(_subjects(review, types, settings), review, settings)
    totals = cast(TotalTables, subjects.totals)
    chances = None if is_brief else partial(chances_of, review, settings)
    plans = [
        rated(plan, subjects, decisions, chances, wants_years=not is_brief) for plan in settings.review.definitions
    ]
    ratings = pl.concat([pl.DataFrame(schema=RATINGS), *(each.ratings for each in plans)])
    leading = ratings.filter(~pl.col("is_total"))  # in the order of the plans
    if on_all_counts and plans:
        uncut = reviewed(on_all_counts, priors, settings)
        whole = with_totals(_subjects(uncut, types, settings), uncut, settings)
        overrides = [each for each in decisions if each["kind"] == "override"]
        ratings = _beside(
            ratings,
            pl.concat(rated(plan, whole, overrides, wants_years=False).ratings for plan in settings.review.definitions),
        )
    noted = review if is_brief else list(_with_all_notes(review, plans, priors, types, settings))
    rows = population_rows(noted)

    def with_rating(table: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
        found = table.select(keys).join(
            leading.unique(keys, keep="first", maintain_order=True), on=keys, how="left", maintain_order="left"
        )
        return table.with_columns(found["rating"])

    return {
        "review_populations": with_rating(rows, ["population_id"]),
        "review_years": subjects.years,
        "review_broods": brood_rows(review, rows),
        "review_notes": note_rows(noted),
        "review_groups": with_rating(group_rows(rows, totals.answers), ["level", "esu", "mpg"]),
        "review_totals": totals.years,
        "review_total_members": totals.members,
        "review_ratings": ratings,
        "review_rating_years": pl.concat([pl.DataFrame(schema=RATING_YEARS), *(each.years for each in plans)]),
        "review_year_values": subjects.values,
        "review_measures": pl.concat([pl.DataFrame(schema=MEASURES), *(each.measures for each in plans)]),
    }
