"""Which of a rule set's verdicts a table needs."""

from collections.abc import Sequence

from viability._base.rows import Row
from viability.report.page.evidence.stock import PageStock
from viability.report.records.rule_sets import rule_name

_SHOWN = ("verdict", "is_concern", "is_robust", "is_in_doubt")


def rules_told_apart(stocks: Sequence[PageStock], rule_set: Row, *also_shown: str) -> dict[str, str]:
    """Each rule's title, by its code. One that comes out alike at every hatchery effectiveness is given once."""

    def shown(code: str) -> list[list[object] | None]:
        rows = (stock["verdict_of"].get((rule_set["name"], code)) for stock in stocks)
        return [[row[name] for name in (*_SHOWN, *also_shown)] if row else None for row in rows]

    titles = {}
    for rule in rule_set["rules"]:
        shares = rule.get("hatchery_effectiveness") or ()
        codes = [f"{rule['name']}_e{share:g}" for share in shares] if len(shares) > 1 else [rule["name"]]
        codes = [code for code in codes if any(shown(code))]
        if codes[1:] and all(shown(code) == shown(codes[0]) for code in codes):
            titles[codes[0]] = rule_name(rule["name"])
        else:
            titles |= {code: rule_name(code) for code in codes}
    return titles
