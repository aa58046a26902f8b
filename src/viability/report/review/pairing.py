"""Each population of one review beside itself in another, though its id may have changed."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass

from viability.model.answers import PopulationRow
from viability.model.identity import line_of
from viability.report.review.reading import Review
from viability.store.statements import Connection, rows


@dataclass(frozen=True)
class Pair:
    then: PopulationRow | None
    now: PopulationRow | None
    stock_ids: frozenset[int]
    """The stocks that count it in either run."""

    @property
    def sides(self) -> list[PopulationRow]:
        return [each for each in (self.then, self.now) if each]

    @property
    def latest(self) -> PopulationRow:
        return self.sides[-1]


def pairs_of(connection: Connection, before: Review, after: Review) -> list[Pair]:
    surveys: dict[int | None, set[int]] = defaultdict(set)
    for row in rows(connection, "diff.surveys", run_a=before.run["run_id"], run_b=after.run["run_id"]):
        surveys[row["population_id"]].add(row["member_id"])

    def stocks(each: PopulationRow) -> set[int]:
        return {each["evidence_id"], *surveys[each["evidence_id"]]} if each["evidence_id"] else set()

    def pair(then: PopulationRow | None, now: PopulationRow | None) -> Pair:
        return Pair(then, now, frozenset(stock for each in (then, now) if each for stock in stocks(each)))

    # From the surest to the loosest. A goal without counts may name no run or ESU.
    keys: list[Callable[[PopulationRow], Iterable[Hashable]]] = [
        lambda each: [each["population_id"]],
        lambda each: [(each["esu"], each["population"].casefold(), each["run_timing"], each["species"])],
        lambda each: [(stock, line_of(each)) for stock in stocks(each)],
        lambda each: [(each["esu"], each["population"].casefold(), each["run_timing"])],
        lambda each: [(each["esu"], each["population"].casefold())],
        lambda each: [each["population"].casefold()],
    ]
    old, new = ({each["population_id"]: each for each in review.populations} for review in (before, after))
    found = []
    for keys_of in keys:
        sharing: dict[Hashable, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for side, unpaired in enumerate((old, new)):
            for population_id, each in unpaired.items():
                for key in keys_of(each):
                    sharing[key][side].append(population_id)
        for olds, news in sharing.values():
            if len(olds) == len(news) == 1 and olds[0] in old and news[0] in new:
                then, now = old[olds[0]], new[news[0]]
                if stocks(then) & stocks(now) or _may_be_one(then, now):
                    found.append(pair(old.pop(olds[0]), new.pop(news[0])))
    return [*found, *(pair(each, None) for each in old.values()), *(pair(None, each) for each in new.values())]


def _may_be_one(then: PopulationRow, now: PopulationRow) -> bool:
    names = [(then["esu"], now["esu"])]
    # A goal may spell these its own way.
    if then["evidence_id"] and now["evidence_id"]:
        names += [(then["run_timing"], now["run_timing"]), (then["species"], now["species"])]
    return all(old == new or not (old and new) for old, new in names)
