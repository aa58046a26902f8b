"""From a stock's status back to the rows of the source files."""

import json
from collections.abc import Iterator
from typing import cast

from viability._base.errors import ViabilityError
from viability._base.flags import each_flag, flags_in
from viability._base.reasons import REASONS
from viability._base.rows import Row
from viability._base.text import indented_table, risk_with_interval, with_interval, wrapped
from viability.model.answers import PopulationRow
from viability.model.identity import Subject
from viability.report.evidence.categories import basis_words, chances_by_criterion, other_criteria
from viability.report.evidence.conclusions import StatusRow, VerdictRow, status_rows, verdict_rows
from viability.report.evidence.populations import dependence_words, treatment_words
from viability.report.evidence.rapid_status import rapid_lines
from viability.report.evidence.status_words import individuals, three_answers, verdict_words
from viability.report.evidence.stock_lookup import MOST_PARTIAL_MATCHES, full_name, matching_stocks, with_populations
from viability.report.evidence.stock_recruit import StockRecruitResults, stock_recruit_results, what_if_command
from viability.report.evidence.track_record import track_record_sentences
from viability.report.records.rule_sets import short_name
from viability.report.review.reading import Review, TotalSeries, read_review
from viability.report.review.terminal import answer_lines, series_lines
from viability.report.review.timelines import LOOKED_AT_AGAIN, read_rating_years, year_answers
from viability.report.review.total_trace import totals_named, trace_lines
from viability.report.review.words import name_of
from viability.store.releases import release_name
from viability.store.runs import lacking_words, lacks_evidence, last_decision_of
from viability.store.statements import Connection, rows

_EVIDENCE = (
    "What other methods say. They ask other questions, over other years, and use the counts as they are, with any "
    "hatchery fish and with surveys blended. Where they differ from the review, the review is the answer."
)
_NEARLY_GONE = " With so few left, a low risk or a passed rule below is no reassurance."
_TWO_YEARS = (
    "Such a change depends on the two years chosen, so it can differ in sign from the trend, which takes in every "
    "year, and from the Red List's fit, whose years are a little different."
)


def _meant(
    stocks: list[StatusRow], review: Review | None, name: str, esu: str, run_timing: str
) -> tuple[list[StatusRow], list[TotalSeries]]:
    """A whole name wins over a part of one, and then a stock over a group."""
    whole, partial = (totals_named(review, name, esu, is_whole) if review else [] for is_whole in (True, False))
    try:
        found = matching_stocks(stocks, name, esu, run_timing)
    except ViabilityError:
        if whole or 0 < len(partial) <= MOST_PARTIAL_MATCHES:
            return [], whole or partial
        raise
    return [each for each in found if not whole or each["stock_name"].casefold() == whole[0].key.name.casefold()], whole


def explanation_lines(
    connection: Connection, run: Row, name: str, esu: str, run_timing: str, year: int | None = None
) -> Iterator[str]:
    stocks, review = status_rows(connection, run["run_id"]), read_review(connection, run)
    populations = review.populations if review else []
    by_id = {stock["stock_id"]: stock for stock in stocks}
    matches, totals = _meant(with_populations(stocks, populations), review, name, esu, run_timing)
    rated = read_rating_years(connection, review) if review and year else {}

    def past_lines(subject: Subject, must_have: bool) -> Iterator[str]:
        answers = year_answers(review, rated, subject, year, must_have) if review and year else []
        for answer in answers:
            yield from (answer.question, *wrapped(answer.text, 2))
        yield from (*wrapped(LOOKED_AT_AGAIN, 2), "") if answers else ()

    for total in totals:
        yield from trace_lines(connection, cast(Review, review), total, year)
        yield from past_lines(total.subject, must_have=False)
    for found in matches:
        own = [each for each in populations if found["stock_id"] in (each["population_id"], each["evidence_id"])]
        stock = by_id.get(own[0]["evidence_id"] or 0) if own else by_id[found["stock_id"]]
        for population in own if review else ():
            title = ", ".join(filter(None, [name_of(population), population["esu"]]))
            yield from (f"{title}; population_id {population['population_id']}", "")
            yield from past_lines(population["population_id"], must_have=len(own) == 1)
            yield from (*answer_lines(cast(Review, review), population), "")
        if stock:
            yield from _evidence_lines(connection, run, stock, stocks, own)
            yield ""
        elif lacks_evidence(run):
            yield from (*_series_lines(connection, run, own), "", *wrapped(lacking_words(run)))
    label = f" ({run['label']})" if run["label"] else ""
    yield (
        f"Run {run['run_id']}{label}, {run['created_at']:%Y-%m-%d %H:%M} UTC, by {run['created_by']} with viability "
        f"{release_name(run)}, on the data as of load {run['load_id']}, seed {run['seed']}."
    )
    yield f"Digest {run['digest']}. To compute it again: viability replay {run['run_id']}"


def _evidence_lines(
    connection: Connection, run: Row, stock: StatusRow, stocks: list[StatusRow], reviewed: list[PopulationRow]
) -> Iterator[str]:
    settings, record = json.loads(run["settings"]), track_record_sentences(connection, run["run_id"])
    of_run = {"run_id": run["run_id"], "stock_id": stock["stock_id"]}
    surveys, categories = (
        [
            row
            for row in rows(connection, name, run_id=run["run_id"], esus=[stock["esu"]])
            if row["stock_id"] == stock["stock_id"]
        ]
        for name in ("report.surveys", "report.categories")
    )
    is_nearly_gone = any(each["is_quasi_extinct"] for each in reviewed)
    if reviewed:
        yield from (
            f"Evidence, for {stock['level']}_id {stock['stock_id']}",
            *wrapped(_EVIDENCE + (_NEARLY_GONE if is_nearly_gone else ""), 2),
        )
        past = three_answers(stock, settings)[1]
        yield from ("", "Change between two years", *wrapped(past.text, 2), *wrapped(_TWO_YEARS, 2))
    else:
        yield f"{full_name(stock)}; {stock['level']}_id {stock['stock_id']}"
        yield from _kinship_lines(stock, stocks)
        for answer in three_answers(stock, settings):
            yield from ("", answer.question, *wrapped(answer.text, 2), *wrapped(answer.warning, 2))
        if stock["outlook_median"] is not None:
            yield from wrapped(record["outlook"], 2)
    yield from _category_lines(categories)
    yield from _survey_lines(stock, surveys)
    if results := stock_recruit_results(connection, run["run_id"], settings, [stock["esu"]]).get(stock["stock_id"]):
        yield from _stock_recruit_lines(results)
        if results.has_curves or stock["lambda_median"]:
            yield f"  To see what it would take: {what_if_command(stock, run)}"
    yield from rapid_lines(connection, run, settings, stock["stock_id"])
    yield from _status_lines(stock, settings, record)
    if not is_nearly_gone:
        yield from _classic_risk_lines(stock, record)
    yield from _estimate_lines(rows(connection, "explain.estimates", **of_run, window_name=stock["window_name"]))
    of_esu = verdict_rows(connection, run["run_id"], [stock["esu"]])
    verdicts = [row for row in of_esu if row["stock_id"] == stock["stock_id"]]
    yield from _verdict_lines(verdicts, rows(connection, "explain.alternatives", **of_run))
    yield from _series_lines(connection, run, reviewed)
    if surveys and not reviewed:
        yield from _joined_count_lines(rows(connection, "explain.population_counts", **of_run))
    for survey in surveys:
        title = f"Counts of {survey['member']}, stock_id {survey['member_id']}"
        yield from _source_lines(connection, run, survey["member_id"], title, stock)
    if not surveys:
        yield from _source_lines(connection, run, stock["stock_id"], "Counts", stock)


def _series_lines(connection: Connection, run: Row, populations: list[PopulationRow]) -> Iterator[str]:
    for population in (each for each in populations if each["last_year"]):
        ids = [population["population_id"]]
        yield from series_lines(population, rows(connection, "review.years", run_id=run["run_id"], population_ids=ids))


def _kinship_lines(stock: StatusRow, stocks: list[StatusRow]) -> Iterator[str]:
    for other in stocks:
        if other["stock_id"] == stock["survey_of"]:
            yield f"One survey of {full_name(other)}, which stands for it: viability explain {other['stock_id']}"
        elif other["stock_id"] == stock["same_fish_as"]:
            yield f"The same {individuals(stock)} as {full_name(other)}"


def _survey_lines(population: StatusRow, surveys: list[Row]) -> Iterator[str]:
    if surveys:
        yield from ("", "How its surveys are joined")
        for survey in surveys:
            years = f"{survey['first_year']}-{survey['last_year']}"
            yield from wrapped(f"{survey['member']}, {years}. {treatment_words(survey)}.", 2)
        yield from wrapped(dependence_words(population), 2)


def _category_lines(categories: list[Row]) -> Iterator[str]:
    if categories:
        yield from ("", "Chance of each category of decline")
        headline = f"Red List A2: {chances_by_criterion(categories)['A2']}."
        for words in (headline, basis_words(categories), *other_criteria(categories)):
            yield from wrapped(words, 2)


def _stock_recruit_lines(results: StockRecruitResults) -> Iterator[str]:
    yield from ("", results.heading)
    for words in (
        results.projection_words,
        results.benchmarks_words,
        *(f"Caution: {c}" for c in results.cautions),
    ):
        yield from wrapped(words, 2)
    if results.answered:
        columns, lines = results.scenario_table()
        yield from wrapped(f"{columns[2]}:", 2)
        yield from indented_table(["scenario", "change", "chance", "median wild spawners"][: len(columns)], lines)
    for note in results.scenario_notes:
        yield from wrapped(note, 2)


def _status_lines(status: StatusRow, settings: Row, record: Row) -> Iterator[str]:
    rules = settings["status"]
    yield from ("", f"Status: {status['status'].replace('_', ' ')} (the past trend)")
    if status["caution"]:
        yield from wrapped(f"Caution: {status['caution']}.", 2)
    if status["method"]:
        yield (
            f"  P(lambda < 1) is {status['p_declining']:.1%}. Declining means {rules['declining_probability']:.0%} "
            f"or more, and growing {rules['growing_probability']:.0%} or less."
        )
        growth = with_interval(status["lambda_median"], status["lambda_low"], status["lambda_high"], 3)
        yield f"  Lambda is {growth}, by {status['method']}. Intervals are {settings['confidence']:.0%}."
        if status["lambda_unfished"]:
            yield f"  As if unfished, ignoring crowding, it is {status['lambda_unfished']:.3f}."
        yield from wrapped(record["status"], 2)
    if status["reason"]:
        yield f"  {'It is the fallback, as' if status['is_fallback'] else 'Reason:'} {status['reason']}."
    years = (
        f"{status['start_year']}-{status['end_year']}, {status['n_years']} years" if status["n_years"] else "no counts"
    )
    yield f"  Window: {status['window_name']} ({years})."
    yield f"  Generation time: {status['generation_years']:.3g} years ({status['generation_source']})."
    yield from (f"  Flag {flag.code}: {flag.words}" for flag in each_flag(flags_in(status["flags"])))


def _classic_risk_lines(status: StatusRow, record: Row) -> Iterator[str]:
    ends = status["decline_risk_low"], status["decline_risk_high"]
    if risk := risk_with_interval(status["decline_risk"], *ends, status["flags"]):
        decline = (1 - status["decline_threshold"]) * 100
        yield from ("", "Classic risk, if the past trend went on")
        yield f"  Risk of a {decline:g}% decline within {status['decline_horizon_years']} years: {risk}."
        yield from wrapped(record["risk"], 2)


def _verdict_lines(verdicts: list[VerdictRow], alternatives: list[Row]) -> Iterator[str]:
    lines = []
    for row in verdicts:
        words = verdict_words(row) + (" (!)" if row["is_concern"] else "")
        lines.append((short_name(row["rule_set"]), row["rule"], words, row["rounded_value"], row["reason"]))
        ways = [way for way in alternatives if (way["rule_set"], way["rule"]) == (row["rule_set"], row["rule"])]
        if len(ways) > 1:
            lines += [("", f"  {way['alternative']}", way["verdict"], way["value"], way["reason"]) for way in ways]
    yield from ("", "Verdicts (! is bad news), each above the ways of working it out" if alternatives else "Verdicts")
    table = indented_table(("rule set", "rule", "verdict", "value"), [line[:-1] for line in lines])
    yield from table[:2]
    for text, line in zip(table[2:], lines, strict=True):
        yield text
        yield from wrapped(line[-1] or "", 8)


def _estimate_lines(estimates: list[Row]) -> Iterator[str]:
    yield from ("", "Every estimate in that window")
    yield from indented_table(
        ("method", "hatchery effectiveness", "lambda", "unfished", "process variance", "non-process", "notes"),
        [
            (
                row["method"],
                "as counted" if row["hatchery_effectiveness"] is None else f"{row['hatchery_effectiveness']:g}",
                with_interval(row["lambda_median"], row["lambda_low"], row["lambda_high"], 3),
                None if row["lambda_unfished"] is None else round(row["lambda_unfished"], 3),
                *(
                    None if row[name] is None else round(row[name], 5)
                    for name in ("sigma2_process", "sigma2_nonprocess")
                ),
                REASONS.get(row["status"], row["flags"].replace(",", ", ")),
            )
            for row in estimates
        ],
    )


def _joined_count_lines(counts: list[Row]) -> Iterator[str]:
    yield from ("", "The surveys as one series")
    yield from indented_table(
        ("year", "count", "known CV", "wild share"),
        [
            (row["year"], f"{row['count']:.6g}", row["count_cv"] and round(row["count_cv"], 3), row["frac_wild"])
            for row in counts
        ],
    )


def _source_lines(connection: Connection, run: Row, stock_id: int, title: str, status: StatusRow) -> Iterator[str]:
    of_data = {"load_id": run["load_id"], "stock_id": stock_id}
    yield from ("", f"{title} (* in the window)")
    yield from _count_lines(rows(connection, "explain.counts", **of_data, last_id=last_decision_of(run)), status)
    if findings := rows(connection, "explain.findings", **of_data):
        yield from ("", "Quality findings")
        yield from (f"  {f['severity']}, {f['source_file']} row {f['source_row']}: {f['message']}" for f in findings)


def _count_lines(counts: list[Row], status: StatusRow) -> Iterator[str]:
    window = range(status["start_year"], status["end_year"] + 1) if status["n_years"] else range(0)
    yield from indented_table(
        ("year", "count", "wild share", "load", "row", "source"),
        [
            (
                f"{row['year']}{'*' if row['year'] in window else ''}",
                f"{row['count']:.12g}"
                + (f" (left out by decision {row['excluded_by']})" if row["is_excluded"] else ""),
                row["frac_wild"],
                row["load_id"],
                row["source_row"],
                ", ".join(filter(None, [row["source_file"], row["sheet"], row["source_column"]])),
            )
            for row in counts
        ],
    )
    for load_id, location, sha256 in sorted({(row["load_id"], row["location"], row["sha256"]) for row in counts}):
        yield f"  Load {load_id}: {location}, SHA-256 {sha256}"
