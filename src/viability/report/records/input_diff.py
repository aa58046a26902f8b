"""How what went into two runs differs: counts, goals, decisions, settings and software."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from viability._base.rows import Row
from viability.report.records.decision_diff import DecisionChange, decision_differences
from viability.report.records.goal_diff import age_differences, goal_differences
from viability.report.records.rule_sets import title_of
from viability.store.releases import release_name
from viability.store.runs import last_year, setting_values
from viability.store.statements import Connection, rows

Change = tuple[str, object, object]


@dataclass(frozen=True)
class Inputs:
    counts: list[Row]
    goals: list[Row]
    decisions: list[DecisionChange]
    settings: list[Change]
    software: list[Change]
    ages: list[str]
    """The files that have rows which only one of the runs has."""

    @property
    def causes(self) -> list[str]:
        changes = {
            "data": self.counts,
            "goals": self.goals,
            "ages": self.ages,
            "decisions": self.decisions,
            "settings": self.settings,
            "software": self.software,
        }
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


def input_differences(connection: Connection, a: Row, b: Row) -> Inputs:
    settings = [setting_values(run) for run in (a, b)]
    for rule_set in (rule_set for each in settings for rule_set in each["criteria"]["definitions"]):
        rule_set["title"] = title_of(rule_set)
    plans = [each["review"].get("definitions", []) for each in settings]
    shared = set.intersection(*({plan["name"] for plan in own} for own in plans))
    for own in plans:  # a plan that only one run has is one change, and not one for each of its entries
        own[:] = [plan if plan["name"] in shared else {"name": plan["name"]} for plan in own]
    until = max(map(last_year, (a, b)))
    counts = rows(connection, "diff.counts", load_a=a["load_id"], load_b=b["load_id"])
    counts = [row for row in counts if row["year"] <= until]
    goals = goal_differences(connection, a["load_id"], b["load_id"]) if a["kind"] == "assessment" else []
    # How files were read acts on results through the data alone, and `only` changes none that a run has.
    changed_settings = _changes(*({**each, "load": None, "only": None} for each in settings))
    ages = age_differences(connection, a["load_id"], b["load_id"]) if a["kind"] == "assessment" else []
    software = _changes(_software(a), _software(b))
    return Inputs(counts, goals, decision_differences(connection, a, b), changed_settings, software, ages)
