"""Each population's one series, with the counts that decisions leave out of it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter

from viability._base.rows import Row
from viability.model.answers import PopulationRow
from viability.model.identity import is_own_year
from viability.report.review.decisions import decisions_on
from viability.report.review.reading import Review
from viability.store.runs import last_decision_of
from viability.store.statements import Connection, rows


@dataclass(frozen=True)
class Series:
    population: PopulationRow
    years: list[Row]
    left_out: list[Row]
    """Counts that a decision excluded, as they were recorded."""
    broods: list[Row]


def read_series(connection: Connection, review: Review, populations: Sequence[PopulationRow]) -> list[Series]:
    run, ids = review.run, [each["population_id"] for each in populations]
    years, broods, excluded, found = defaultdict(list), defaultdict(list), defaultdict(list), []
    for row in rows(connection, "review.years", run_id=run["run_id"], population_ids=ids):
        years[row["population_id"]].append(row)
    for row in rows(connection, "review.broods", run_id=run["run_id"], population_ids=ids):
        broods[row["population_id"]].append(row)
    last_year = min(review.year or 9999, review.settings["windows"]["as_of"] or 9999)
    for row in rows(connection, "review.left_out_counts", load_id=run["load_id"], last_id=last_decision_of(run)):
        if row["count"] is not None and row["year"] <= last_year:
            excluded[row["stock_id"]].append(row)
    for each in populations:
        stocks = {decision["stock_id"] for decision in decisions_on(review, each)}
        left_out = (row for stock in sorted(stocks & excluded.keys()) for row in excluded[stock])
        own = [row for row in left_out if is_own_year(each, row["year"])]
        found.append(Series(each, years[each["population_id"]], own, broods[each["population_id"]]))
    return found


def goal_steps(population: PopulationRow, years: Sequence[Row], span: Sequence[int]) -> list[Row]:
    """The corners of its goal's line over the years of a chart, each with `year`, `goal` and `goal_high`."""
    if not (population["is_comparable"] and span):
        return []
    spells = [(population["goal"], population["goal_high"], float(min(span)), float(max(span)))]
    if any(each["goal_columns"] for each in years):
        runs = [list(run) for _, run in groupby(years, itemgetter("goal", "goal_high"))]
        spells = [(run[0]["goal"], run[0]["goal_high"], run[0]["year"] - 0.5, run[-1]["year"] + 0.5) for run in runs]
    corners = [{"year": year, "goal": low, "goal_high": high} for low, high, *ends in spells for year in ends]
    return corners if any(each["goal"] for each in corners) else []
