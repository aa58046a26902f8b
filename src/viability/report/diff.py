"""What changed between two runs, and why."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability._base.text import counted, indented_table, stock_label, wrapped
from viability.model.decisions import acts_on_counts
from viability.report.evidence.conclusions import verdict_rows
from viability.report.records.input_diff import Inputs, input_differences
from viability.report.records.rule_sets import short_name
from viability.report.review.change_lines import change_lines
from viability.report.review.changes import changes_between
from viability.report.review.reading import read_review
from viability.store import ready_made
from viability.store.runs import lacking_words, lacks_evidence
from viability.store.statements import Connection, rows, rows_of, value


@dataclass(frozen=True)
class Difference(Inputs):
    statuses: list[Row]
    verdicts: list[Row]
    """These two each with its possible causes."""


def _name_the_vote(connection: Connection, run: Row, changed: list[Row], column: str) -> None:
    """Or a verdict would read "not met" beside a value that passes."""
    stored = verdict_rows(connection, run["run_id"], {row["esu"] for row in changed}) if changed else []
    outvoted = {(row["stock_id"], row["rule_set"], row["rule"]) for row in stored if row["is_outvoted"]}
    for row in changed:
        if (row["stock_id"], row["rule_set"], row["rule"]) in outvoted:
            row[column] = "not met by the vote"


def difference_of(connection: Connection, a: Row, b: Row) -> Difference:
    inputs = input_differences(connection, a, b)
    shared_causes = ["settings" if inputs.settings else None, "software" if inputs.software else None]
    revised = {row["stock_id"] for row in inputs.counts}
    on_counts = [each.decision for each in inputs.decisions if acts_on_counts(each.decision)]
    surveys = defaultdict(set)
    for row in rows(connection, "diff.surveys", run_a=a["run_id"], run_b=b["run_id"]):
        surveys[row["population_id"]].add(row["member_id"])
    if lacks_evidence(a) or lacks_evidence(b):
        return Difference(**vars(inputs), statuses=[], verdicts=[])
    statuses = rows(connection, "diff.statuses", run_a=a["run_id"], run_b=b["run_id"])
    verdicts = rows_of(connection, ready_made.text_of("verdicts_changed"), since=a["run_id"], run=b["run_id"])
    for run, column in ((a, "verdict_then"), (b, "verdict_now")):
        _name_the_vote(connection, run, verdicts, column)
    for status in (*statuses, *verdicts):
        stocks = {status["stock_id"], *surveys[status["stock_id"]]}
        own = ["data"] if stocks & revised else []
        own += [f"decision {each['decision_id']}" for each in on_counts if each["stock_id"] in stocks]
        others = (["other stocks' data"] if revised else []) + (["decisions on other stocks"] if on_counts else [])
        status["cause"] = " or ".join(cause for cause in (*(own or others), *shared_causes) if cause)
        # Goals move no estimate, so they are named only where nothing else can be the cause.
        status["cause"] = status["cause"] or ("goals" if inputs.goals else "")
    return Difference(**vars(inputs), statuses=statuses, verdicts=verdicts)


def diff_lines(connection: Connection, a: Row, b: Row, limit: int | None) -> Iterator[str]:
    if a["kind"] != b["kind"]:
        raise ViabilityError(
            f"Runs {a['run_id']} and {b['run_id']} are of different kinds. `viability runs` lists them."
        )
    difference = difference_of(connection, a, b)
    names = f"run {a['run_id']}", f"run {b['run_id']}"

    def section(title: str, columns: Sequence[str], changes: Sequence[Sequence[object]]) -> Iterator[str]:
        yield from ("", title)
        if changes:
            yield from indented_table(columns, changes[:limit])
        if limit is not None and len(changes) > limit:
            yield f"  and {len(changes) - limit:,} more; --all lists them"

    before, after = read_review(connection, a), read_review(connection, b)
    summary = _summary(connection, a, b, difference)
    if before and after:
        yield from change_lines(before, after, changes_between(connection, before, after), limit)
        yield ""
        for line in summary:
            yield from wrapped(line)
    else:
        yield from summary
    tally = ", ".join(f"{n:,} {change}" for change, n in Counter(row["change"] for row in difference.counts).items())
    yield from section(
        f"Data: {tally or 'the same counts'} (load {a['load_id']} and load {b['load_id']})"
        if a["load_id"]
        else "Data: none",
        ("stock", "year", "change", *names, "also", "source"),
        [
            (
                stock_label(row["stock"], row["run_timing"]),
                row["year"],
                row["change"],
                *("" if row[side] is None else f"{row[side]:.12g}" for side in ("count_a", "count_b")),
                row["other_values"] if row["change"] == "revised" else "",
                f"{row['source_file']} row {row['source_row']}" if row["source_file"] else "",
            )
            for row in difference.counts
        ],
    )
    if corrected := [row for row in difference.counts if row["correction_reason"]]:
        yield from section(
            f"Corrections: {len(corrected):,}",
            ("stock", "year", "reason"),
            [
                (stock_label(row["stock"], row["run_timing"]), row["year"], row["correction_reason"])
                for row in corrected
            ],
        )
    if difference.goals:
        tally = ", ".join(f"{n:,} {change}" for change, n in Counter(row["change"] for row in difference.goals).items())
        yield from section(
            f"Goals: {tally}",
            ("population", "esu", "change", *names, "also", "source"),
            list(map(_goal_cells, difference.goals)),
        )
    if difference.ages:
        yield from ("", *wrapped(f"Ages: rows are new, changed or gone in {', '.join(difference.ages)}."))
    for title, changes in (("Settings", difference.settings), ("Software", difference.software)):
        shown = [(name, *(json.dumps(item)[:60] for item in items)) for name, *items in changes]
        yield from section(
            f"{title}: {counted(len(changes), 'change') if changes else 'the same'}", ("name", *names), shown
        )
    if lacking := [run for run in (a, b) if lacks_evidence(run)]:
        yield from ("", *wrapped(lacking_words(lacking[-1])))
    elif a["kind"] == "assessment":
        if before and after:
            yield from ("", "The evidence behind the review, by other methods and windows")
        n_flipped = sum(row["status_a"] != row["status_b"] for row in difference.statuses)
        yield from section(
            f"Status: {counted(len(difference.statuses), 'stock')} moved, {n_flipped:,} of them to another status",
            ("stock", "esu", "status", "lambda", "change", "decline risk", "cause"),
            list(map(_status_cells, difference.statuses)),
        )
        yield from section(
            f"Verdicts: {len(difference.verdicts):,} changed",
            ("stock", "rule", "verdict", "value", "cause"),
            [
                (
                    stock_label(row["stock"], row["run_timing"]),
                    f"{short_name(row['rule_set'])} {row['rule']}",
                    _then_and_now(row["verdict_then"], row["verdict_now"]),
                    _then_and_now(row["value_then"], row["value_now"], ".3f"),
                    row["cause"],
                )
                for row in difference.verdicts
            ],
        )
        if scenarios := rows(connection, "diff.scenarios", run_a=a["run_id"], run_b=b["run_id"]):
            yield from section(
                f"Scenarios: {len(scenarios):,} changed",
                ("stock", "scenario", "risk of", "chance"),
                [
                    (
                        stock_label(row["stock"], row["run_timing"]),
                        row["scenario"],
                        f"{row['metric']}, {counted(row['horizon_years'], 'year')}",
                        _then_and_now(row["risk_a"], row["risk_b"], ".1%"),
                    )
                    for row in scenarios
                ],
            )


def _then_and_now(then: object, now: object, style: str = "") -> str:
    return " -> ".join(dict.fromkeys("none" if side is None else format(side, style) for side in (then, now)))


def _summary(connection: Connection, a: Row, b: Row, difference: Difference) -> Iterator[str]:
    opening = f"From run {a['run_id']} to run {b['run_id']}"
    causes = difference.causes
    if a["results_digest"] == b["results_digest"]:
        yield f"{opening}, every result is identical."
        return
    before, after = (json.loads(value(connection, "diff.tables", run_id=run["run_id"])) for run in (a, b))
    tables = [table for table in before | after if table != "runs" and before.get(table) != after.get(table)]
    if lacks_evidence(a) != lacks_evidence(b):
        tables = [table for table in tables if table in (before if lacks_evidence(a) else after) and table != "units"]
        if not tables:
            yield f"{opening}, every result that both have is identical."
            return
    yield f"{opening}, results differ in: {', '.join(tables)}."
    if len(causes) == 1:
        yield f"Cause: {causes[0]}. Nothing else changed."
    elif not causes:
        yield "Cause: none on record. Another processor can change the last digits; `viability replay` measures that."
    else:
        yield f"Possible causes: {', '.join(causes)}."
        # Such a run would follow today's decisions and software, and a load holds both counts and goals.
        if a["kind"] == "assessment" and not (
            set(causes) <= {"data", "goals", "ages"} or causes == ["decisions", "software"]
        ):
            yield "To tell them apart, make a run that changes only one, and compare it with each:"
            load_id = a["load_id"] if {"software", "decisions"} & set(causes) else b["load_id"]
            yield f"  viability assess --like {a['run_id']} --load {load_id}"


def _goal_cells(row: Row) -> list[object]:
    return [
        stock_label(row["population"], row["run_timing"]) + (f", from {row['from_year']}" if row["from_year"] else ""),
        row["esu"] or row["species"],
        row["change"],
        *("" if row[side] is None else f"{row[side]:.12g}" for side in ("goal_a", "goal_b")),
        row["other_values"],
        f"{row['source_file']} row {row['source_row']}",
    ]


def _status_cells(row: Row) -> list[object]:
    def pair(name: str, style: str = "") -> str:
        return _then_and_now(row[f"{name}_a"], row[f"{name}_b"], style)

    concern = ""
    if bool(row["is_concern_a"]) != bool(row["is_concern_b"]):
        concern = ", now a concern" if row["is_concern_b"] else ", no longer a concern"
    return [
        stock_label(row["stock"], row["run_timing"]),
        row["esu"],
        pair("status") + concern,
        pair("lambda", ".3f"),
        "" if row["lambda_change"] is None else f"{row['lambda_change']:+.4f}",
        pair("risk", ".1%"),
        row["cause"],
    ]
