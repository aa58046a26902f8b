"""Where a what-if's one model passes a stock as things are, and the run's own verdict does not."""

from collections.abc import Iterable

from viability._settings.rules import Rule, RuleSet
from viability.report.evidence.conclusions import VerdictRow, verdict_rows
from viability.report.records.rule_sets import rule_name
from viability.store.statements import Connection


def run_objections(
    connection: Connection, run_id: int, rule_sets: Iterable[RuleSet], rule: Rule, esus: Iterable[str]
) -> dict[int, str]:
    """By stock_id, a sentence for each stock whose stored verdict on the same test is not robust good news."""
    names = [
        f"{rule_set.name} {name}"
        for rule_set in rule_sets
        for each in rule_set.rules
        if each.test == rule.test
        for name in each.verdict_names.values()
    ]
    verdicts = verdict_rows(connection, run_id, list(esus)) if names else []
    found = [row for row in verdicts if f"{row['rule_set']} {row['rule']}" in names]
    found = [row for row in found if row["is_concern"] is not False or row["is_robust"] is False]
    found.sort(key=lambda row: ((False, None, True).index(row["is_concern"]), row["rule"]))  # the gravest comes last
    return {row["stock_id"]: _words(row) for row in found}


def _words(verdict: VerdictRow) -> str:
    if verdict["is_concern"] is False:
        opinion = "is not robust"
    else:
        opinion = f"is '{verdict['verdict']}'" + (f" ({verdict['reason']})" if verdict["reason"] else "")
    rule = rule_name(verdict["rule"])
    return f"This one model passes the stock as things are, but the run's verdict on '{rule}' {opinion}."
