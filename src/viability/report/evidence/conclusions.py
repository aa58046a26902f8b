"""A run's conclusions as typed rows, so that mypy checks each column's name."""

import json
from collections import Counter, defaultdict
from collections.abc import Collection
from typing import TypedDict, cast

from viability.model.columns import NullWithOthers
from viability.store.runs import find_run
from viability.store.statements import Connection, rows


class StatusRow(TypedDict):
    """A stock or a population: its row of `unit_status`, and some of its row of `units`."""

    run_id: int
    stock_id: int
    level: str
    esu: str
    mpg: str
    stock: str
    run_timing: str
    status: str
    reason: str | None
    method: str | None
    is_fallback: bool
    window_name: str
    start_year: int | NullWithOthers
    end_year: int | NullWithOthers
    n_years: int | None
    lambda_median: float | None
    lambda_low: float | NullWithOthers
    lambda_high: float | NullWithOthers
    p_declining: float | NullWithOthers
    lambda_hatchery_20: float | None
    lambda_hatchery_80: float | None
    decline_threshold: float
    decline_horizon_years: int
    decline_risk: float | None
    decline_risk_low: float | None
    decline_risk_high: float | None
    pooled_lambda_median: float | None
    pooled_lambda_low: float | None
    pooled_lambda_high: float | None
    pooled_p_declining: float | None
    pooled_decline_risk: float | None
    pooled_decline_risk_low: float | None
    pooled_decline_risk_high: float | None
    last_year: int | None
    last_count: float | NullWithOthers
    is_stale: bool
    is_concern: bool
    concern_reason: str | None
    flags: str
    recent_start_year: int | NullWithOthers
    recent_abundance: float | None
    recent_wild_abundance: float | None
    baseline_start_year: int | NullWithOthers
    baseline_end_year: int | NullWithOthers
    baseline_abundance: float | NullWithOthers
    share_of_baseline: float | None
    wild_share_of_baseline: float | None
    share_of_target: float | None
    change_start_year: int | NullWithOthers
    change: float | None
    change_low: float | NullWithOthers
    change_high: float | NullWithOthers
    wild_change: float | None
    wild_change_low: float | None
    wild_change_high: float | None
    change_note: str | None
    change_start_note: str | None
    caution: str | None
    same_fish_as: int | None
    outlook_year: int | NullWithOthers
    outlook_median: float | None
    outlook_low: float | None
    outlook_high: float | None
    outlook_p_under_threshold: float | None
    outlook_p_under_target: float | None
    outlook_note: str | None
    may_fall_further: bool | None
    lambda_unfished: float | None
    population: str | None
    population_id: int | None
    change_own_scales: float | None
    change_own_scales_low: float | NullWithOthers
    change_own_scales_high: float | NullWithOthers
    survey_of: int | None
    species: str | None
    is_salmon: bool | None
    count_type: str | None
    generation_years: float
    generation_source: str
    first_year: int | None
    n_counts: int | None
    recovery_target: float | NullWithOthers
    stock_name: str


class VerdictRow(TypedDict):
    """A row of `criteria`."""

    stock_id: int
    rule_set: str
    rule: str
    description: str
    value: float | None
    rounded_value: float | None
    verdict: str
    is_concern: bool | None
    is_robust: bool | None
    is_in_doubt: bool | None
    is_outvoted: bool
    """Not met by a vote of the ways of working it out, though ``value`` meets the limit."""
    is_vote: bool
    reason: str | None


def status_rows(connection: Connection, run_id: int) -> list[StatusRow]:
    return cast(list[StatusRow], rows(connection, "report.stocks", run_id=run_id))


def verdict_rows(connection: Connection, run_id: int, esus: Collection[str]) -> list[VerdictRow]:
    scope = {"run_id": run_id, "esus": list(esus)}
    rule_sets = json.loads(find_run(connection, str(run_id), None)["settings"])["criteria"]["definitions"]
    votes = {
        (each["name"], rule["name"]) for each in rule_sets for rule in each["rules"] if rule.get("needs_agreement")
    }
    ways: defaultdict[tuple[int, str, str], dict[str, str]] = defaultdict(dict)
    for way in rows(connection, "report.alternatives", **scope):
        ways[way["stock_id"], way["rule_set"], way["rule"]][way["alternative"]] = way["verdict"]
    verdicts = cast(list[VerdictRow], rows(connection, "report.criteria", **scope))
    for row in verdicts:
        row["is_vote"] = any(
            (row["rule_set"], name) in votes for name in (row["rule"], row["rule"].rpartition("_e")[0])
        )
        if row["is_vote"]:
            row["reason"] = _vote_note(row, ways[row["stock_id"], row["rule_set"], row["rule"]])
    return verdicts


def _vote_note(row: VerdictRow, ways: dict[str, str]) -> str | None:
    """A vote's note. Where undetermined ways swayed it, a tally of the ways' verdicts replaces the stored reason."""
    tally = Counter(ways.values())
    is_by_vote = row["verdict"] == "not met" or (
        row["verdict"] == "undetermined" and ways.get("stated") != row["verdict"]
    )
    if not (tally["undetermined"] and is_by_vote):
        return row["reason"]
    counts = ", ".join(f"{tally[name]} {name}" for name in ("not met", "met", "undetermined") if tally[name])
    return f"of {len(ways)} ways: {counts}"
