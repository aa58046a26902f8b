"""Read from the database all that a workbook shows."""

from collections import defaultdict
from dataclasses import dataclass

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability.model.identity import is_own_year
from viability.report.page import Choice
from viability.report.records.choices import chosen_esus
from viability.report.records.signatures import sign_off_lines, sign_offs_of
from viability.report.review.decisions import decisions_on, later_inputs
from viability.report.review.reading import Review, read_review
from viability.report.review.series import read_series
from viability.report.workbook.tracing import Traced, traced
from viability.store.guard import COUNTS, Guard
from viability.store.runs import find_run, last_decision_of, last_year
from viability.store.statements import Connection, rows

_MOST_ROWS = 1_048_575  # Excel's limit, less the header


@dataclass(frozen=True)
class Contents:
    review: Review
    populations: list[Traced]
    other_counts: list[Row]
    """Those that belong to no population of the review."""
    corrections: list[Row]
    """Those from earlier workbooks, oldest first."""
    findings: list[Row]
    sign_off_lines: list[str]
    later_inputs: list[str]


def read_contents(connection: Connection, choice: Choice) -> Contents:
    Guard(connection).require([], (*COUNTS, "quality_findings"))  # no other report shows the counts as they were loaded
    run = find_run(connection, choice.run, "assessment")
    if not (review := read_review(connection, run)):
        raise ViabilityError(
            f"Run {run['run_id']} has no review, which a workbook is made from. Make one with "
            f"`viability assess --like {run['run_id']}`, or give --out a name that ends in .html."
        )
    esus = set(chosen_esus(sorted({each["esu"] for each in review.populations}), choice.esus))
    ids = choice.population_ids
    chosen = [
        each for each in review.populations if each["esu"] in esus and (ids is None or each["population_id"] in ids)
    ]

    counts = rows(connection, "workbook.counts", load_id=run["load_id"], last_id=last_decision_of(run))
    of_stocks: dict[int | None, list[Row]] = defaultdict(list)
    surveys: dict[int | None, dict[int | None, Row]] = defaultdict(dict)
    for count in counts:
        of_stocks[count["stock_id"]].append(count)
    for survey in rows(connection, "workbook.surveys", run_id=run["run_id"]):
        surveys[survey["population_id"]][survey["member_id"]] = survey
    populations = []
    for series in read_series(connection, review, chosen):
        population = series.population
        own = surveys[population["evidence_id"]]
        stock_ids = list(own or [population["evidence_id"]])
        of_own = [count for stock_id in stock_ids for count in of_stocks[stock_id]]
        # A survey whose counts are all left out is no longer among its surveys.
        decided = {each["stock_id"] or 0 for each in decisions_on(review, population)}.difference(stock_ids)
        of_own += [count for stock_id in sorted(decided) for count in of_stocks[stock_id] if count["excluded_by"]]
        populations.append(traced(series, [each for each in of_own if is_own_year(population, each["year"])], own))

    shown = {(count["stock_id"], count["year"]) for each in populations for count in each.counts}
    stocks = {stock_id for stock_id, _ in shown}

    def is_wanted(row: Row) -> bool:
        return row["stock_id"] in stocks or (ids is None and (not choice.esus or row["esu"] in esus))

    others = [
        each for each in counts if ids is None and is_wanted(each) and (each["stock_id"], each["year"]) not in shown
    ]
    if max(len(shown) + len(others), sum(len(each.years) for each in populations)) > _MOST_ROWS:
        raise ViabilityError("These counts need more rows than a sheet can hold. Choose some with --esu.")
    findings = rows(connection, "report.findings", load_id=run["load_id"], last_year=last_year(run))
    return Contents(
        review,
        populations,
        others,
        rows(connection, "loads.corrections", load_id=run["load_id"]),
        list(filter(is_wanted, findings)),
        sign_off_lines(sign_offs_of(connection, run["run_id"])),
        later_inputs(connection, run),
    )
