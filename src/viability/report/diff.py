"""What changed between two runs, and why."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability._base.text import counted, indented_table, stock_label
from viability.report.conclusions import verdict_rows
from viability.report.goal_diff import goal_differences
from viability.report.rule_sets import short_name, title_of
from viability.store import ready_made
from viability.store.releases import release_name
from viability.store.statements import Connection, rows, rows_of, value

Change = tuple[str, object, object]


@dataclass(frozen=True)
class Difference:
    counts: list[Row]
    goals: list[Row]
    settings: list[Change]
    software: list[Change]
    statuses: list[Row]
    verdicts: list[Row]
    """These two each with its possible causes."""

    @property
    def causes(self) -> list[str]:
        changes = {"data": self.counts, "goals": self.goals, "settings": self.settings, "software": self.software}
        return [cause for cause, changed in changes.items() if changed]


def _flattened(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, item in values.items():
        if isinstance(item, dict):
            yield from _flattened(item, f"{prefix}{name}.")
        elif isinstance(item, list) and item and isinstance(item[0], dict):
            named = {
                each.get("name") or each.get("stock") or each.get("id") or str(n): each for n, each in enumerate(item)
            }
            yield from _flattened(
                named if len(named) == len(item) else {str(n): each for n, each in enumerate(item)}, f"{prefix}{name}."
            )
        elif item != []:
            yield prefix + name, item


def _changes(a: Mapping[str, Any], b: Mapping[str, Any]) -> list[Change]:
    before, after = dict(_flattened(a)), dict(_flattened(b))
    return [(name, before.get(name), after.get(name)) for name in before | after if before.get(name) != after.get(name)]


def _software(run: Row) -> dict[str, str]:
    own = {"viability": release_name(run), "viability's files": run["software_digest"][:12]}
    return own | dict(json.loads(run["library_versions"]))


def _name_the_vote(connection: Connection, run: Row, changed: list[Row], column: str) -> None:
    """Or a verdict would read "not met" beside a value that passes."""
    stored = verdict_rows(connection, run["run_id"], {row["esu"] for row in changed}) if changed else []
    outvoted = {(row["stock_id"], row["rule_set"], row["rule"]) for row in stored if row["is_outvoted"]}
    for row in changed:
        if (row["stock_id"], row["rule_set"], row["rule"]) in outvoted:
            row[column] = "not met by the vote"


def difference_of(connection: Connection, a: Row, b: Row) -> Difference:
    settings = [json.loads(run["settings"]) for run in (a, b)]
    for rule_set in (rule_set for each in settings for rule_set in each["criteria"]["definitions"]):
        rule_set["title"] = title_of(rule_set)
    last_year = max(each["windows"]["as_of"] or 9999 for each in settings)
    counts = [
        row
        for row in rows(connection, "diff.counts", load_a=a["load_id"], load_b=b["load_id"])
        if row["year"] <= last_year
    ]
    goals = goal_differences(connection, a["load_id"], b["load_id"]) if a["kind"] == "assessment" else []
    # How files were read acts on results through the data alone.
    changed_settings = _changes(*({**each, "load": None} for each in settings))
    software = _changes(_software(a), _software(b))
    shared_causes = ["settings" if changed_settings else None, "software" if software else None]
    revised = {row["stock_id"] for row in counts}
    surveys = rows(connection, "diff.surveys", run_a=a["run_id"], run_b=b["run_id"])
    revised |= {row["population_id"] for row in surveys if row["member_id"] in revised}
    statuses = rows(connection, "diff.statuses", run_a=a["run_id"], run_b=b["run_id"])
    verdicts = rows_of(connection, ready_made.text_of("verdicts_changed"), since=a["run_id"], run=b["run_id"])
    for run, column in ((a, "verdict_then"), (b, "verdict_now")):
        _name_the_vote(connection, run, verdicts, column)
    for status in (*statuses, *verdicts):
        data = "data" if status["stock_id"] in revised else "other stocks' data" if counts else None
        status["cause"] = " or ".join(cause for cause in (data, *shared_causes) if cause)
        # Goals move no estimate, so they are named only where nothing else can be the cause.
        status["cause"] = status["cause"] or ("goals" if goals else "")
    return Difference(counts, goals, changed_settings, software, statuses, verdicts)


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

    yield from _summary(connection, a, b, difference)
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
    if difference.goals:
        tally = ", ".join(f"{n:,} {change}" for change, n in Counter(row["change"] for row in difference.goals).items())
        yield from section(
            f"Goals: {tally}",
            ("population", "esu", "change", *names, "also", "source"),
            list(map(_goal_cells, difference.goals)),
        )
    for title, changes in (("Settings", difference.settings), ("Software", difference.software)):
        shown = [(name, *(json.dumps(item)[:60] for item in items)) for name, *items in changes]
        yield from section(
            f"{title}: {counted(len(changes), 'change') if changes else 'the same'}", ("name", *names), shown
        )
    if a["kind"] == "assessment":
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
    yield f"{opening}, results differ in: {', '.join(tables)}."
    if len(causes) == 1:
        yield f"Cause: {causes[0]}. Nothing else changed."
    elif not causes:
        yield "Cause: none on record. Another processor can change the last digits; `viability replay` measures that."
    else:
        yield f"Possible causes: {', '.join(causes)}."
        if a["kind"] == "assessment" and causes != ["data", "goals"]:
            yield "To tell them apart, make a run that changes only one, and compare it with each:"
            load_id = a["load_id"] if "software" in causes else b["load_id"]
            yield f"  viability assess --like {a['run_id']} --load {load_id}"


def _goal_cells(row: Row) -> list[object]:
    return [
        stock_label(row["population"], row["run_timing"]),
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
