"""Read from the database all that a chapter shows."""

from dataclasses import dataclass, field

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability.model.answers import PopulationRow
from viability.report.chapter.tiers import chosen_tiers
from viability.report.records.choices import Choice, chosen_esus, earlier_run
from viability.report.records.signatures import sign_offs_of
from viability.report.review.changes import Change, ReviewChanges, changes_between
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
    part: str = ""
    """The group or population that it has been cut down to."""

    @property
    def title(self) -> str:
        return ", ".join(filter(None, [self.part, self.name])) or "Populations in no ESU"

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
    choice: Choice
    tiers: list[str]
    """Further tiers of goal to draw."""

    @property
    def is_brief(self) -> bool:
        return self.choice.is_brief

    def covers(self, esu: str, population_id: int | None) -> bool:
        """Whether a population, or a group if that is None, belongs in it."""
        is_within = not self.is_extract or any(each.name == esu for each in self.esus)
        return is_within and (population_id is None or self.choice.has(population_id))

    @property
    def moved(self) -> list[Change]:
        every = (*self.changes.groups, *self.changes.totals, *self.changes.populations) if self.changes else ()
        return [each for each in every if self.covers(each.esu, each.population_id)]

    @property
    def populations(self) -> list[PopulationRow]:
        return [population for esu in self.esus for population in esu.populations]


def read_chapter(connection: Connection, run: Row, choice: Choice) -> Chapter:
    if not (review := read_review(connection, run)):
        raise ViabilityError(
            f"Run {run['run_id']} has no review, which a Word document or a brief is made from. Make one with "
            f"`viability assess --like {run['run_id']}`, or give --out a name that ends in .html."
        )
    esus = read_esus(connection, review, choice)
    earlier = earlier_run(connection, run, choice.since)
    before = read_review(connection, earlier) if earlier else None
    return Chapter(
        review,
        esus,
        bool(choice.esus or choice.population_ids) or len(review.populations) <= MOST_PANELS,
        earlier,
        before,
        changes_between(connection, before, review) if before else None,
        sum(len(esu.series) for esu in esus) < len(review.populations),
        rows(connection, "report.sources", load_id=run["load_id"]),
        sign_offs_of(connection, run["run_id"]),
        choice,
        chosen_tiers(review, choice.goal_lines),
    )


def read_esus(connection: Connection, review: Review, choice: Choice | None = None) -> list[Esu]:
    """Worst first."""
    choice = choice or Choice()
    esus = {name: Esu(name, []) for name in chosen_esus(esus_worst_first(review), choice.esus)}
    populations = [each for each in review.populations if each["esu"] in esus and choice.has(each["population_id"])]
    populations.sort(key=lambda each: (not each["mpg"], each["mpg"], urgency(each)))
    for series in read_series(connection, review, populations):
        esus[series.population["esu"]].series.append(series)
    rated = read_rating_years(connection, review)
    for esu in esus.values():
        esu.timelines.extend(timelines(review, rated, esu.name, esu.populations))
    return [esu for esu in esus.values() if esu.series]
