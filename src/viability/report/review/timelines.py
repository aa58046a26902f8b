"""Ratings through the years, arranged for a picture, and one year's in words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import cast

from viability._base.errors import ViabilityError
from viability._base.text import in_series
from viability.model.answers import PopulationRow
from viability.model.formats import years_words
from viability.model.identity import Subject, Total, subject_of
from viability.model.tables import UNDETERMINED, RatingYearRow
from viability.report.review import words
from viability.report.review.reading import PlanResults, Review
from viability.store.statements import Connection, rows

_MOST_YEARS = 40
LOOKED_AT_AGAIN = "Each year is rated again from today's counts up to it, which is not what was concluded at the time."

RatingYears = dict[tuple[str, Subject], dict[int, RatingYearRow]]
"""By plan and subject, and then by year."""


def read_rating_years(connection: Connection, review: Review) -> RatingYears:
    found: RatingYears = defaultdict(dict)
    for row in rows(connection, "review.rating_years", run_id=review.run["run_id"]):
        found[row["plan"], subject_of(row)][row["year"]] = cast(RatingYearRow, row)
    return dict(found)


@dataclass(frozen=True)
class Timeline:
    plan: PlanResults
    years: range
    rows: list[tuple[str, dict[int, RatingYearRow]]]
    """Each with its name."""
    marks: dict[str, str]
    """A character or two for each rating that is shown, so that no colour is needed."""

    def _is_in_doubt(self, row: RatingYearRow) -> bool:
        written = (*self.plan.written["ratings"], *self.plan.written["group_ratings"])
        return row["is_good"] is None and any(each["name"] == row["rating"] and each["is_good"] for each in written)

    def mark_of(self, row: RatingYearRow) -> str:
        return self.marks[row["rating"]] + ("?" if self._is_in_doubt(row) else "")

    def spells(self, own: dict[int, RatingYearRow]) -> Iterator[tuple[list[int], RatingYearRow | None]]:
        """Each run of years with one mark, or with none."""
        for _, run in groupby(self.years, lambda year: year in own and (self.mark_of(own[year]), own[year]["is_good"])):
            years = list(run)
            yield years, own.get(years[0])

    @property
    def key(self) -> str:
        has_doubts = any(self._is_in_doubt(own[year]) for _, own in self.rows for year in self.years if year in own)
        doubt = ". A question mark after a letter means that the good news is in doubt" if has_doubts else ""
        return in_series([f"{mark} is '{rating}'" for rating, mark in self.marks.items()]) + doubt


def _marks(ratings: Sequence[str]) -> dict[str, str]:
    """The initial of each one's first word, or of its last, that no earlier rating has taken; or else a number."""
    marks: dict[str, str] = {}
    for place, rating in enumerate(ratings, 1):
        parts = rating.upper().split()
        choices = (
            ["?"]
            if rating == UNDETERMINED
            else [part[0] for part in (parts[::-1] if parts[0] in ("AT", "A") else parts)]
        )
        marks[rating] = next((each for each in choices if each not in marks.values()), str(place))
    return marks


def _of_both(of_members: dict[str, str], of_groups: dict[str, str]) -> dict[str, str]:
    """A group's mark is doubled where a population's other rating has it, as MM beside M."""
    return of_members | {
        rating: mark * (1 + (mark in of_members.values()))
        for rating, mark in of_groups.items()
        if rating not in of_members
    }


def timelines(review: Review, found: RatingYears, esu: str, populations: Sequence[PopulationRow]) -> Iterator[Timeline]:
    """One for each plan that rates several of an ESU's years: the ESU, and then each group above its populations."""
    for plan in review.plans:
        named: list[tuple[str, Subject]] = [("The whole ESU", words.rated_as(plan, (esu, "")))]
        for mpg in sorted({each["mpg"] for each in populations}, key=lambda mpg: (not mpg, mpg)):
            named += [(f"{mpg} (group)", words.rated_as(plan, (esu, mpg)))] if mpg else []
            named += [(words.name_of(each), each["population_id"]) for each in populations if each["mpg"] == mpg]
        yield from timeline_of(plan, found, named)


def timeline_of(plan: PlanResults, found: RatingYears, named: Sequence[tuple[str, Subject]]) -> Iterator[Timeline]:
    shown = [(name, found[plan.name, subject]) for name, subject in named if (plan.name, subject) in found]
    known = [year for _, own in shown for year, row in own.items() if row["rating"] != UNDETERMINED]
    if any(len(own) > 1 for _, own in shown) and known:
        last = max(max(own) for _, own in shown)
        years = range(max(min(known), last - _MOST_YEARS + 1), last + 1)
        used = {row["rating"] for _, own in shown for year, row in own.items() if year in years}
        of_members, of_groups = (
            _marks(list(dict.fromkeys([*(each["name"] for each in plan.written[kind]), UNDETERMINED])))
            for kind in ("ratings", "group_ratings")
        )
        marks = _of_both(of_members, of_groups)
        yield Timeline(plan, years, shown, {rating: mark for rating, mark in marks.items() if rating in used})


def of_total(review: Review, found: RatingYears, total: Total) -> Iterator[Timeline]:
    return (each for plan in review.plans for each in timeline_of(plan, found, [(total.name, total)]))


def year_answers(
    review: Review, found: RatingYears, subject: Subject, year: int, must_have: bool
) -> list[words.Answer]:
    """Its rating in that year under each plan, with the values that decided it."""
    own = [(plan, years) for plan in review.plans if (years := found.get((plan.name, words.rated_as(plan, subject))))]
    answers = [
        words.Answer(
            f"{plan.title}, in {year}", f"It was rated '{years[year]['computed_rating']}': {years[year]['reason']}."
        )
        for plan, years in own
        if year in years
    ]
    if must_have and not answers:
        every = sorted(each for _, years in own for each in years)
        has = (
            f"Its ratings are of {years_words(every[0], every[-1])}" if every else "No plan of this run rates its years"
        )
        raise ViabilityError(f"It has no rating for {year}. {has}.")
    return answers
