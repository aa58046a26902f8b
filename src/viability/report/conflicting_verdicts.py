"""Where a what-if's one model passes a stock as things are, and the run's own verdict does not."""

from collections.abc import Iterable

from viability._base.rows import Row
from viability._settings.rules import Rule, RuleSet
from viability.store.statements import Connection, rows


def run_objections(
    connection: Connection, run_id: int, rule_sets: Iterable[RuleSet], rule: Rule, esus: Iterable[str]
) -> dict[int, str]:
    """By stock_id, for each stock whose stored verdict on the same test is anything but robust good news."""
    names = [
        f"{rule_set.name} {name}"
        for rule_set in rule_sets
        for each in rule_set.rules
        if each.test == rule.test
        for name in each.verdict_names.values()
    ]
    found = rows(connection, "stock_recruit.objections", run_id=run_id, esus=list(esus), names=names) if names else []
    return {row["stock_id"]: _words(row) for row in found}


def _words(verdict: Row) -> str:
    if verdict["is_concern"] is False:
        opinion = "is not robust"
    else:
        opinion = f"is '{verdict['verdict']}'" + (f" ({verdict['reason']})" if verdict["reason"] else "")
    return f"This one model passes the stock as things are, but the run's verdict on {verdict['rule']} {opinion}."
