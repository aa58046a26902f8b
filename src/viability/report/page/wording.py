"""Stored codes and numbers in words, as template filters."""

import json
import re
from collections.abc import Callable
from functools import partial

from jinja2 import pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from viability._base import text
from viability._base.flags import Flag, flags_in
from viability._base.reasons import REASONS
from viability._base.rows import Row
from viability.report.evidence import categories, populations, status_words, stock_recruit, what_if
from viability.report.evidence.conclusions import StatusRow, VerdictRow
from viability.report.page.evidence import caveats, comparison, verdicts
from viability.report.records import rule_sets

_RAW_NAME = re.compile(r"(\b\w+_\w+(?:\.\w+)?)")
_DIRECTION_CONTROL = re.compile(f"[{text.DIRECTION_CONTROLS}]")
_METHODS = {
    "dennis_holmes": "Dennis-Holmes",
    "heyde_cohen": "Heyde-Cohen",
    "kalman_reml": "Kalman (REML)",
    "multistock": "Multi-stock",
    "oear": "OEAR",
}


def as_written(value: object) -> object:
    """Whatever a template writes, with an escape in place of each character that would reverse the text."""
    if isinstance(value, str) and not value.isascii():
        escaped = _DIRECTION_CONTROL.sub(lambda found: text.printable(found[0]), value)
        return Markup(escaped) if isinstance(value, Markup) else escaped
    return "" if value is None else value


def method_name(code: str) -> str:
    return _METHODS.get(code) or code.replace("_", " ").capitalize()


def label(stock: StatusRow | Row) -> str:
    return text.stock_label(stock["stock"], stock["run_timing"])


def _ranged(row: Row, middle: str, stem: str | None = None, style: str = ".2f") -> str:
    """The value with its interval, whose columns are the stem's with _low and _high."""
    centre, low, high = row[middle], row[f"{stem or middle}_low"], row[f"{stem or middle}_high"]
    if centre is None:
        return ""
    return f"{centre:{style}} " + ("(no interval)" if low is None else f"({low:{style}} to {high:{style}})")


def _risk(row: Row, stem: str = "probability") -> str:
    return text.risk_with_interval(row[stem], row[f"{stem}_low"], row[f"{stem}_high"], row["flags"])


@pass_context
def _chance(context: Context, row: Row) -> str:
    """Not rounded onto a limit between two statuses."""
    chance, status = row["p_declining"], context["settings"]["status"]
    if chance is None:
        return ""
    is_close = any(abs(chance - status[f"{side}_probability"]) <= 0.005 for side in ("declining", "growing"))
    return f"{chance:.1%}" if is_close else text.percent(chance)


def _event(risk: Row) -> str:
    threshold = risk["threshold"]
    if risk["metric"] == "decline_within":
        return f"A {100 * (1 - threshold):g}% decline within"
    return {
        "extinction_within": "Falling to {} within",
        "quasi_extinction": "Four years running at {} or fewer, within",
        "recovery": "Being at the target of {} after",
    }[risk["metric"]].format(text.fish(threshold))


def _prose(words: str | None) -> Markup:
    """Stored words, with methods by their names, and any other raw name, such as a column's, set as code."""
    parts = _RAW_NAME.split(words or "")
    return Markup().join(
        _METHODS.get(part) or Markup("<code>{}</code>").format(part) if place % 2 else part
        for place, part in enumerate(parts)
    )


def _members(group: Row, stocks: list[StatusRow], number: int) -> str:
    """Out of the group's stocks as tallies count them: two series of the same fish are one."""
    members = [stock for stock in stocks if group["level"] == "esu" or stock["mpg"] == group["mpg"]]
    total = status_words.tally_of(members).stocks if members else 0
    return f"{number} of {text.counted(total, 'stock')}" if number <= total else f"{number} series"


def _way(alternative: Row) -> str:
    code, effectiveness = alternative["alternative"], alternative["hatchery_effectiveness"]
    if code == "hatchery" and effectiveness is not None:
        return f"e\u00a0=\u00a0{effectiveness:g}"
    return {"stated": "as stated", "recruitment": "stock-recruit projection"}.get(code) or str(code).replace("_", " ")


def _tested(verdict: VerdictRow, quantity: str, limit: float) -> str:
    """What a rule tests, finely enough to set beside its limit."""
    if (share := verdict["value"]) is None:
        return ""
    more = next((n for n in range(4) if round(share, 3 + n) != limit), 0)
    if quantity == "lambda_median":
        return f"{share:.{3 + more}f}"
    if share < 0:
        return "growth"
    return "<0.1%" if share < 0.0005 else ">99.9%" if share > 0.9995 else f"{share:.{1 + more}%}"


def _alike_findings(findings: list[Row]) -> list[list[Row]]:
    """Those that say the same of several stocks of one ESU, from one file, share a row."""
    alike: dict[tuple[object, ...], list[Row]] = {}
    for each in findings:
        key = (*(each[name] for name in ("rule", "message", "esu", "source_file", "sheet")), not each["source_row"])
        alike.setdefault(key, []).append(each)
    return list(alike.values())


FILTERS: dict[str, Callable[..., object]] = {
    "method": method_name,
    "label": label,
    "ranged": _ranged,
    "growth": lambda row, prefix="": _ranged(row, f"{prefix}lambda_median", f"{prefix}lambda"),
    "risk": _risk,
    "chance": _chance,
    "event": _event,
    "flags": caveats.flags_of,
    "flag_label": caveats.flag_label,
    "stock_flags": caveats.stock_flags,
    "flags_in_use": caveats.flags_in_use,
    "verdict_notes": caveats.verdict_notes,
    "verdict_tally": caveats.verdict_tally,
    "side_by_side": comparison.side_by_side,
    "prose": _prose,
    "members": _members,
    "lowest_share": status_words.lowest_share,
    "has_flag": lambda row, name: bool(flags_in(row["flags"]) & Flag[name]),
    "rule": rule_sets.rule_name,
    "rule_set_title": rule_sets.title_of,
    "tested": _tested,
    "reason": lambda code: REASONS.get(code, code),
    "sentence": text.sentence,
    "share": partial(text.or_blank, text.share_of),
    "change": partial(text.or_blank, text.signed_change),
    "roughly": partial(text.or_blank, text.roughly),
    "change_range": status_words.change_range,
    "outlook": status_words.outlook_range,
    "doubtful": status_words.is_doubtful_growth,
    "verdict": status_words.verdict_words,
    "rules_told_apart": verdicts.rules_told_apart,
    "alike_findings": _alike_findings,
    "shared_flags": caveats.shared_flags,
    "individuals": status_words.individuals,
    "repeats": status_words.repeats_note,
    "treatment": populations.treatment_words,
    "dependence": populations.dependence_words,
    "category_chances": categories.chances_by_criterion,
    "other_criteria": categories.other_criteria,
    "way": _way,
    "model": stock_recruit.model_name,
    "benchmark": stock_recruit.benchmark_words,
    "what_if_command": stock_recruit.what_if_command,
    "scenario": what_if.scenario_words,
    "projected_event": what_if.event_words,
    "wild_only": lambda stock: text.hatchery_range(stock["lambda_hatchery_20"], stock["lambda_hatchery_80"]),
    "percent": partial(text.or_blank, text.percent),
    "setting": lambda share: f"{100 * share:g}%",
    "fish": partial(text.or_blank, text.fish),
    "shown": lambda number, style: "" if number is None else format(number, style),
    "counted": text.counted,
    "json": lambda item: json.dumps(item, ensure_ascii=False),
}
