"""Each stock's verdict under each rule, and whether it holds under other methods, windows and assumptions."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from viability._base.flags import Flag, Trait, flags_with
from viability._settings import Settings
from viability._settings.rules import Rule
from viability.assess.columns import flag_text, numbers
from viability.assess.evidence.conclusions.cautions import flags_of
from viability.assess.evidence.conclusions.status import Past
from viability.assess.evidence.conclusions.trend import Trend
from viability.assess.evidence.trends.evidence import Evidence, RuleValues
from viability.assess.evidence.trends.risks import horizon_column
from viability.assess.series.panel import Panel
from viability.methods.flag_sets import have_any
from viability.methods.series import Bools

_IN_DOUBT = "in doubt: a jump, an odd count or a change of survey could explain it"
_IN_DOUBT_BY_CYCLE = "in doubt: the stock's cycle could explain it"
_AS_COUNTED = "natural-origin fish are used as counted, with no allowance for hatchery parents"
_IN_WORDS = {
    "stated": "by the headline method",
    "full_window": "on the full window",
    "pooled": "under pooled",
    "recruitment": "in the projection",
    "hatchery": "at the other end of the hatchery range",
    "least_decline": "at the mild end of the change's interval",
    "most_decline": "at the severe end of the change's interval",
}


@dataclass(frozen=True)
class _Judged:
    """A rule's value and outcome for each stock, by one choice of method, window and hatchery effectiveness."""

    tested: RuleValues
    is_met: Bools
    """Whether the value meets the limit, even if an obstacle leaves the verdict undetermined."""
    obstacle: np.ndarray
    has_vote: Bools

    @property
    def is_decided(self) -> Bools:
        return np.asarray(self.obstacle == "")

    def columns(self) -> list[pl.Series]:
        tested = self.tested
        return [
            _texts("method", tested.method),
            pl.Series("window_name", [tested.window] * len(self.is_met)),
            *numbers(
                hatchery_effectiveness=tested.effectiveness, value=np.where(self.is_decided, tested.value, np.nan)
            ),
        ]


def _texts(name: str, texts: np.ndarray) -> pl.Series:
    return pl.Series(name, [text or None for text in texts.tolist()], pl.String)


def _verdicts(is_met: Bools, is_decided: Bools) -> pl.Series:
    return _texts("verdict", np.where(is_decided, np.where(is_met, "met", "not met"), "undetermined"))


class _Judge:
    def __init__(
        self, panel: Panel, past: Past, evidence: Evidence, projected: Mapping[Rule, RuleValues], settings: Settings
    ) -> None:
        self._ids, self._evidence, self._settings = panel.units["unit_id"], evidence, settings
        self._projected = projected
        self._method = past.rows["method"].fill_null("").to_numpy()
        self._no_fish = (past.rows["status"] == Trend.NO_RECENT_FISH).to_numpy()
        breaks = [flags_of(cautions) & flags_with(Trait.BREAK) for cautions in past.cautions]
        self._has_break = np.array(list(map(bool, breaks)))
        self._doubts = [_IN_DOUBT_BY_CYCLE if each == Flag.CYCLIC else _IN_DOUBT for each in breaks]
        self._why_uncorrected = np.select(
            [~panel.is_wild_only, evidence.has_known_shares],
            ["wild shares are too few to correct the growth rate", _AS_COUNTED],
            f"{_AS_COUNTED}, whose share is unknown",
        )
        self._has_target = panel.units["recovery_target"].is_not_null().to_numpy()
        self._is_assumed, self._is_wild_only = panel.is_generation_assumed, panel.is_wild_only

    def _judged(self, rule: Rule, share: float | None, tested: RuleValues, lacking: dict[str, Bools]) -> _Judged:
        """The values against the rule's limit. ``lacking`` marks, by reason, the stocks that get no vote this way."""
        is_met = rule.is_met(tested.value)
        is_uncorrected = np.isnan(tested.effectiveness) & (share is not None)
        has_hatchery_fish = is_uncorrected & bool(share) & ~self._is_wild_only
        lacking = lacking | {"wild shares are too few to correct for hatchery fish": has_hatchery_fish}
        is_probability = rule.quantity not in ("lambda_median", "past_decline")
        obstacles = lacking | {
            "the process variance came out as zero or was floored": is_probability
            & have_any(tested.flags, flags_with(Trait.NO_VARIANCE)),
            "the generation time is only assumed": (self._is_assumed & (rule.generations is not None))
            | have_any(tested.flags, Flag.GENERATION_TIME_ASSUMED),
            "most fish are from hatcheries, and wild shares are too few to correct for them": is_uncorrected
            & self._evidence.is_mostly_hatchery
            & (is_met != rule.meeting_is_concern),
        }
        obstacle = np.select(list(obstacles.values()), list(obstacles), "")
        return _Judged(tested, is_met, obstacle, ~np.any(list(lacking.values()), axis=0))

    def _past_ways(self, rule: Rule, share: float | None) -> dict[str, _Judged]:
        changes = self._evidence.changes(share, rule)
        is_known = changes.obstacle == ""
        tested = RuleValues.blank("full", len(is_known))
        tested.method[is_known] = "realised_change"
        tested.effectiveness[is_known & changes.is_corrected] = share
        lacking = {f"there is no realised change: {why}": changes.obstacle == why for why in {*changes.obstacle} - {""}}
        ways = {}
        for name, change in (
            ("stated", changes.median),
            ("least_decline", changes.high),
            ("most_decline", changes.low),
        ):
            judged = self._judged(rule, share, replace(tested, value=-change), lacking)
            # A fall within part of the span counts, but years that were never counted could hide one.
            is_open = judged.is_decided & changes.is_short & (judged.is_met != rule.meeting_is_concern)
            short = "the counts span fewer years than the rule looks back"
            ways[name] = replace(judged, obstacle=np.where(is_open, short, judged.obstacle))
        return ways

    def _fitted_ways(self, rule: Rule, share: float | None) -> dict[str, _Judged]:
        status, window, work = self._settings.status, self._settings.headline_window, self._evidence.rule_values
        is_classified, choices = self._method != "", (status.method, status.fallback_method)
        own = [(method, self._method == method) for method in choices]
        ways = {"stated": work(rule, window, own, (share, None))}
        if window != "full":
            ways["full_window"] = work(rule, "full", [(method, is_classified) for method in choices], (share, None))
        ways["pooled"] = work(rule, window, [("pooled", is_classified & (self._method != "pooled"))], (share, None))
        if share is not None:
            ends = rule.hatchery_effectiveness if len(rule.hatchery_effectiveness) > 1 else (0.0, 1.0)
            ways["hatchery"] = work(rule, window, own, (max(ends, key=lambda end: (abs(end - share), end)),))
        if rule in self._projected:
            ways["recruitment"] = self._projected[rule]
        judged = {}
        for name, tested in ways.items():
            lacking = {
                "the stock has no recent fish": self._no_fish,
                "the stock is unclassified": ~tested.applies,
                "the stock has no recovery target": ~self._has_target & (rule.quantity == "recovery"),
                "numbers of fish do not apply to an index": np.isnan(tested.value),
            }
            judged[name] = self._judged(rule, share, tested, lacking)
        return judged

    def tables(self, rule: Rule, share: float | None) -> Iterator[tuple[str, pl.DataFrame]]:
        ways = (self._past_ways if rule.quantity == "past_decline" else self._fitted_ways)(rule, share)
        is_subject = (self._has_target == (rule.stocks == "with_target")) | (rule.stocks == "all")
        yield "criteria", self._concluded(rule, share, ways).filter(is_subject)
        for name, way in ways.items():
            rows = pl.DataFrame([self._ids, *way.columns(), _verdicts(way.is_met, way.is_decided)])
            rows = rows.with_columns(_texts("reason", way.obstacle), alternative=pl.lit(name))
            yield "criteria_alternatives", rows.filter(way.has_vote & ways["stated"].has_vote & is_subject)

    def _concluded(self, rule: Rule, share: float | None, ways: dict[str, _Judged]) -> pl.DataFrame:
        stated = ways["stated"]
        is_met, is_decided, reason = stated.is_met, stated.is_decided, stated.obstacle
        meets = np.array([way.has_vote & way.is_met for way in ways.values()])
        fails = np.array([way.has_vote & ~way.is_met for way in ways.values()])
        is_split = meets.any(axis=0) & fails.any(axis=0)
        if rule.needs_agreement:
            n_failing = (fails & [way.is_decided for way in ways.values()]).sum(axis=0)
            is_failed = stated.has_vote & (n_failing > meets.sum(axis=0))
            is_met, is_decided = is_met & ~is_failed, is_failed | (is_decided & is_met & ~is_split)
            is_explained = np.where(is_decided, is_split | ~stated.is_decided, stated.is_decided)
            words = np.array([_IN_WORDS[name] for name in ways])
            failures = [
                f"it fails in {column.sum()} of {column.sum() + n_meeting} ways: {', '.join(words[column])}"
                for column, n_meeting in zip(fails.T, meets.sum(axis=0), strict=True)
            ]
            reason = np.where(is_explained, failures, reason)
        is_uncorrected = np.isnan(stated.tested.effectiveness) & (share is not None)
        reason = np.where((reason == "") & is_uncorrected, self._why_uncorrected, reason)
        # With no fish a stock fails every rule that is good to meet. Its earlier growth says nothing about the others.
        is_gone = self._no_fish & ~is_decided & (not rule.meeting_is_concern)
        is_met, is_decided = is_met & ~is_gone, is_decided | is_gone
        is_doubted = self._has_break & is_decided & ~self._no_fish & (is_met != rule.meeting_is_concern)
        doubts = [f"{doubt}; {why}" if why else doubt for doubt, why in zip(self._doubts, reason, strict=True)]
        reason = np.where(is_doubted, doubts, reason)
        return pl.DataFrame([self._ids, *stated.columns()]).with_columns(
            horizon_column(np.where(stated.tested.applies, self._evidence.horizon(rule), 0)),
            _verdicts(is_met, is_decided),
            pl.when(pl.Series(is_decided | self._no_fish))
            .then(pl.Series(self._no_fish | (is_met == rule.meeting_is_concern)))
            .alias("is_concern"),
            pl.when(pl.Series(is_decided | stated.is_decided))
            .then(pl.Series(np.asarray(~is_split)))
            .alias("is_robust"),
            pl.Series("is_in_doubt", is_doubted),
            _texts("reason", reason),
            flag_text(stated.tested.flags),
        )


def criteria_rows(
    panel: Panel, past: Past, evidence: Evidence, projected: Mapping[Rule, RuleValues], settings: Settings
) -> Iterator[tuple[str, pl.DataFrame]]:
    judge = _Judge(panel, past, evidence, projected, settings)
    for rule_set in settings.criteria.definitions:
        for rule in rule_set.rules:
            for share, name in rule.verdict_names.items():
                description = rule.description or rule.name
                if name != rule.name:
                    description = f"{description}, at hatchery effectiveness {share:g}"
                for table, rows in judge.tables(rule, share):
                    rows = rows.with_columns(rule_set=pl.lit(rule_set.name), rule=pl.lit(name))
                    yield table, rows.with_columns(description=pl.lit(description)) if table == "criteria" else rows
