"""Read from the database all that a chapter shows."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability.model.answers import PopulationRow
from viability.report.records.choices import chosen_esus, earlier_run
from viability.report.records.signatures import sign_offs_of
from viability.report.review.changes import ReviewChanges, changes_between
from viability.report.review.reading import Review, read_review
from viability.report.review.series import Series, read_series
from viability.report.review.summary import esus_worst_first
from viability.report.review.timelines import Timeline, read_rating_years, timelines
from viability.report.review.words import urgency
from viability.store.signatures import SignOff
from viability.store.statements import Connection, rows

MOST_PANELS = 500
"""More would take minutes to draw, and nobody would page through them."""


@dataclass(frozen=True)
class Esu:
    name: str
    series: list[Series]
    """By group, and then worst first."""
    timelines: list[Timeline] = field(default_factory=list)

    @property
    def title(self) -> str:
        return self.name or "Populations in no ESU"

    @property
    def populations(self) -> list[PopulationRow]:
        return [each.population for each in self.series]


@dataclass(frozen=True)
class Chapter:
    review: Review
    esus: list[Esu]
    has_panels: bool
    earlier: Row | None
    before: Review | None
    changes: ReviewChanges | None
    """Both are None if there is no earlier run, or it has no review."""
    is_extract: bool
    sources: list[Row]
    sign_offs: list[SignOff]

    @property
    def populations(self) -> list[PopulationRow]:
        return [population for esu in self.esus for population in esu.populations]


def read_chapter(connection: Connection, run: Row, since: str | None, wanted: Sequence[str]) -> Chapter:
    if not (review := read_review(connection, run)):
        raise ViabilityError(
            f"Run {run['run_id']} has no review, which a Word document is made from. Make one with "
            f"`viability assess --like {run['run_id']}`, or give --out a name that ends in .html."
        )
    esus = read_esus(connection, review, wanted)
    earlier = earlier_run(connection, run, since)
    before = read_review(connection, earlier) if earlier else None
    return Chapter(
        review,
        esus,
        bool(wanted) or len(review.populations) <= MOST_PANELS,
        earlier,
        before,
        changes_between(connection, before, review) if before else None,
        sum(len(esu.series) for esu in esus) < len(review.populations),
        rows(connection, "report.sources", load_id=run["load_id"]),
        sign_offs_of(connection, run["run_id"]),
    )


def read_esus(connection: Connection, review: Review, wanted: Sequence[str] = ()) -> list[Esu]:
    """Worst first."""
    esus = {name: Esu(name, []) for name in chosen_esus(esus_worst_first(review), wanted)}
    populations = [each for each in review.populations if each["esu"] in esus]
    populations.sort(key=lambda each: (not each["mpg"], each["mpg"], urgency(each)))
    for series in read_series(connection, review, populations):
        esus[series.population["esu"]].series.append(series)
    rated = read_rating_years(connection, review)
    for esu in esus.values():
        esu.timelines.extend(timelines(review, rated, esu.name, esu.populations))
    return list(esus.values())
