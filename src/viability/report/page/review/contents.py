"""The review, arranged for its pages: ESUs worst first, each with its groups and populations."""

from dataclasses import dataclass, replace
from itertools import count, groupby

from viability._base.rows import Row
from viability.model.answers import PopulationRow
from viability.model.tables import GroupRow
from viability.report.page.evidence.stock import PageStock
from viability.report.records.choices import Choice
from viability.report.review import summary
from viability.report.review.decisions import decisions_about, decisions_on
from viability.report.review.plan_words import reads_joint_model
from viability.report.review.reading import Review
from viability.report.review.series import read_series
from viability.report.review.timelines import read_rating_years
from viability.store.statements import Connection


@dataclass(frozen=True)
class EsuPage:
    number: int
    name: str
    group: GroupRow | None
    """None for the populations that have no ESU."""
    members: list[PopulationRow]
    """Worst first."""
    evidence: Row | None

    @property
    def by_group(self) -> list[tuple[str, list[PopulationRow]]]:
        ordered = sorted(self.members, key=lambda each: (not each["mpg"], each["mpg"]))
        return [(mpg, list(members)) for mpg, members in groupby(ordered, lambda each: each["mpg"])]


@dataclass(frozen=True)
class PopulationPage:
    row: PopulationRow
    esu_number: int
    years: list[Row]
    left_out: list[Row]
    """The counts that decisions leave out."""
    broods: list[Row]
    decisions: list[Row]
    evidence: PageStock | None
    shares_evidence: bool
    """An earlier page holds it, as for a pink salmon river's second line."""


def narrowed(contents: Row, review: Review, choice: Choice) -> Row:
    """What must change in a report's contents for it to have only some populations."""
    own = [each for each in review.populations if choice.has(each["population_id"])]
    ids, esus = {each["evidence_id"] for each in own}, {each["esu"] for each in own}
    series = [each for each in contents["series"] if each["stock_id"] in ids or each["survey_of"] in ids]
    names, change = {(each["esu"], each["population"]) for each in own}, contents["change"]
    ids |= {each["stock_id"] for each in series}
    if change and (found := change["review"]):
        populations = [each for each in found.populations if choice.has(each.population_id)]
        groups, totals = ([each for each in some if each.esu in esus] for some in (found.groups, found.totals))
        change = change | {"review": replace(found, populations=populations, groups=groups, totals=totals)}
    return {
        "series": series,
        "esus": [],  # their evidence is of every stock
        "rapid": None,
        "has_pages": True,
        "is_extract": True,
        "change": change,
        "esu_numbers": {name: number for name, number in contents["esu_numbers"].items() if name in esus},
        "findings": [
            each for each in contents["findings"] if each["stock_id"] in ids or (each["esu"], each["stock"]) in names
        ],
    }


def review_contents(connection: Connection, review: Review, evidence: Row, choice: Choice) -> Row:
    """``evidence`` has the ESUs and series that the report covers. An ESU with only goals is in no extract."""
    of_esus, numbers = {esu["name"]: esu for esu in evidence["esus"]}, evidence["esu_numbers"]
    is_whole, chosen = not choice.esus, [each for each in review.populations if choice.has(each["population_id"])]
    names = [name for name in summary.esus_worst_first(review) if is_whole or name in numbers]
    names = [name for name in names if any(each["esu"] == name for each in chosen)]
    spare = count(max(numbers.values(), default=0) + 1)
    esus = [
        EsuPage(
            numbers.get(name) or next(spare),
            name,
            review.groups.get((name, "")),
            [each for each in summary.members_of(review, name) if choice.has(each["population_id"])],
            of_esus.get(name),
        )
        for name in names
    ]
    pages = _population_pages(connection, review, esus, evidence["series"]) if evidence["has_pages"] else []
    return {
        "esu_pages": esus,
        "rating_years": read_rating_years(connection, review) if evidence["has_pages"] else {},
        "populations": [each for esu in esus for each in esu.members],
        "population_pages": pages,
        "population_ids": {page.row["population_id"] for page in pages},
        "reviewed_ids": {page.row["evidence_id"] for page in pages if page.evidence and page.evidence["last_year"]}
        | {page.row["population_id"] for page in pages},
        "draws_joint_model": reads_joint_model(review),
        "esu_page_numbers": {esu.name: esu.number for esu in esus},
        "decided_pages": {each["decision_id"]: page.row for page in reversed(pages) for each in page.decisions},
        "decisions": [each for each in decisions_about(review, chosen) if is_whole or each["esu"] in numbers],
        "n_left_out": 0 if choice.population_ids is None else len(review.populations) - len(chosen),
    }


def _population_pages(
    connection: Connection, review: Review, esus: list[EsuPage], series: list[PageStock]
) -> list[PopulationPage]:
    numbers, members = {esu.name: esu.number for esu in esus}, [each for esu in esus for each in esu.members]
    stocks: dict[int | None, PageStock] = {stock["stock_id"]: stock for stock in series}
    pages, shown = [], set()
    for each, own in zip(members, read_series(connection, review, members), strict=True):
        evidence = stocks.get(each["evidence_id"]), each["evidence_id"] in shown
        decisions = decisions_on(review, each)
        pages.append(
            PopulationPage(each, numbers[each["esu"]], own.years, own.left_out, own.broods, decisions, *evidence)
        )
        shown.add(each["evidence_id"])
    return pages
