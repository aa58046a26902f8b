"""Read from the database all that a chapter shows."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability.report.review.changes import ReviewChanges, changes_between
from viability.report.review.decisions import decisions_on
from viability.report.review.reading import PopulationRow, Review, read_review
from viability.report.review.summary import esus_worst_first
from viability.report.review.words import urgency
from viability.report.signatures import sign_offs_of
from viability.store.runs import find_run
from viability.store.signatures import SignOff
from viability.store.statements import Connection, rows, value

MOST_PANELS = 500
"""More would take minutes to draw, and nobody would page through them."""


@dataclass(frozen=True)
class Series:
    population: PopulationRow
    years: list[Row]
    left_out: list[Row]
    """Counts that a decision excluded, as they were recorded."""


@dataclass(frozen=True)
class Esu:
    name: str
    series: list[Series]
    """By group, and then worst first."""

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
    changes: ReviewChanges | None
    """None if there is no earlier run, or it has no review."""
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
    earlier = _earlier_run(connection, run, since)
    before = read_review(connection, earlier) if earlier else None
    return Chapter(
        review,
        esus,
        bool(wanted) or len(review.populations) <= MOST_PANELS,
        earlier,
        changes_between(connection, before, review) if before else None,
        sum(len(esu.series) for esu in esus) < len(review.populations),
        rows(connection, "report.sources", load_id=run["load_id"]),
        sign_offs_of(connection, run["run_id"]),
    )


def _earlier_run(connection: Connection, run: Row, since: str | None) -> Row | None:
    if (previous := since or value(connection, "runs.previous", run_id=run["run_id"])) is None:
        return None
    earlier = find_run(connection, str(previous), "assessment")
    if earlier["run_id"] > run["run_id"]:
        raise ViabilityError(f"Run {earlier['run_id']} came after run {run['run_id']}. Give --since an earlier one.")
    return earlier


def _chosen(names: list[str], wanted: Sequence[str]) -> list[str]:
    chosen: set[str] = set()
    for part in wanted:
        if not (found := [name for name in names if part.casefold() in name.casefold()]):
            raise ViabilityError(f"No ESU has '{part}' in its name. `viability status` lists them.")
        chosen.update([part] if part in found else found)
    return [name for name in names if name in chosen or not wanted]


def read_esus(connection: Connection, review: Review, wanted: Sequence[str] = ()) -> list[Esu]:
    """Worst first."""
    run, esus = review.run, {name: Esu(name, []) for name in _chosen(esus_worst_first(review), wanted)}
    populations = [each for each in review.populations if each["esu"] in esus]
    years, excluded = defaultdict(list), defaultdict(list)
    ids = [each["population_id"] for each in populations]
    for row in rows(connection, "review.years", run_id=run["run_id"], population_ids=ids if wanted else None):
        years[row["population_id"]].append(row)
    last_year = min(review.year or 9999, review.settings["windows"]["as_of"] or 9999)
    for row in rows(connection, "review.left_out_counts", load_id=run["load_id"], last_id=run["last_decision_id"] or 0):
        if row["count"] is not None and row["year"] <= last_year:
            excluded[row["stock_id"]].append(row)
    for each in sorted(populations, key=lambda each: (not each["mpg"], each["mpg"], urgency(each))):
        own = years[each["population_id"]]
        stocks = {decision["stock_id"] for decision in decisions_on(review, each)} | {each["population_id"]}
        left_out = [row for stock in sorted(stocks & excluded.keys()) for row in excluded[stock]]
        if len(own) > 1 and own[1]["year"] - own[0]["year"] == 2:  # a pink line has only its own years
            left_out = [row for row in left_out if (row["year"] - own[0]["year"]) % 2 == 0]
        esus[each["esu"]].series.append(Series(each, own, left_out))
    return list(esus.values())
