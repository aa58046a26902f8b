"""The quantity that a rule tests, worked out for every stock in a chosen way."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from viability._settings import Settings
from viability._settings.rules import Rule
from viability.assess.columns import growth_rate
from viability.assess.evidence.trends.change import Changes, changes_over, span_of
from viability.assess.evidence.trends.estimates import Fitted, fit_cases
from viability.assess.evidence.trends.method_cases import hatchery_corrected
from viability.assess.evidence.trends.risk_events import Chances, RiskEvent
from viability.assess.evidence.trends.starts import Starts, starts_of
from viability.assess.series.panel import Panel
from viability.assess.series.windows import Cases, cut_windows
from viability.methods.draws import Draws
from viability.methods.fits import Options
from viability.methods.flag_sets import FlagSets, same_flags
from viability.methods.registry import METHODS
from viability.methods.series import Bools, Floats, Ints
from viability.model.concerns import DECLINE_GENERATIONS, DECLINE_YEARS


@dataclass
class RuleValues:
    """One entry per stock. The method is empty where this way does not apply."""

    window: str
    method: np.ndarray
    effectiveness: Floats
    value: Floats
    flags: FlagSets

    @classmethod
    def blank(cls, window: str, size: int) -> "RuleValues":
        return cls(window, np.full(size, "", object), np.full(size, np.nan), np.full(size, np.nan), same_flags(size))

    @property
    def applies(self) -> Bools:
        return np.asarray(self.method != "")


class Evidence:
    """Fits and changes, each computed when first asked for, whichever methods the run stores."""

    def __init__(self, panel: Panel, windows: Cases, settings: Settings, options: Options) -> None:
        self._panel, self._settings, self._options = panel, settings, options
        self._cut = windows
        self._windows: dict[str, tuple[Cases, Starts]] = {}
        self._fits: dict[tuple[str, str, float | None], tuple[Fitted, Draws]] = {}
        self._changes: dict[tuple[bytes, float | None], Changes] = {}

    def window(self, name: str) -> tuple[Cases, Starts]:
        """The window's cases, one for each stock in order, and their starting numbers."""
        if name not in self._windows:
            cases = self._cut.take(np.flatnonzero((self._cut.keys["window_name"] == name).to_numpy()))
            cases = cases if len(cases) else cut_windows(self._panel, self._settings, (name,))
            self._windows[name] = cases, starts_of(self._panel, cases)
        return self._windows[name]

    def fitted(self, method: str, window: str, effectiveness: float | None) -> tuple[Fitted, Draws]:
        if (key := (method, window, effectiveness)) not in self._fits:
            cases = self.window(window)[0]
            if effectiveness is not None:
                cases = hatchery_corrected(self._panel, cases, effectiveness)
            fitted = fit_cases(method, cases, self._options).usable(named=True)
            is_predictive = METHODS[method].is_predictive
            draws = fitted.draw(self._options, self._settings.risk.draws) if is_predictive else fitted.point
            self._fits[key] = fitted, draws
        return self._fits[key]

    def horizon(self, rule: Rule) -> Ints:
        return span_of(self._panel.series.generation_years, rule.years or 0, rule.generations or 0, rule.most_years)

    def changes(self, effectiveness: float | None, rule: Rule | None = None) -> Changes:
        """Realised changes over the rule's span, or else the longer of 10 years and 3 generations."""
        usual = span_of(self._panel.series.generation_years, DECLINE_YEARS, DECLINE_GENERATIONS)
        span = usual if rule is None else self.horizon(rule)
        if (key := (span.tobytes(), effectiveness)) not in self._changes:
            self._changes[key] = changes_over(self._panel, span, effectiveness, self._settings)
        return self._changes[key]

    @cached_property
    def _known_shares(self) -> Floats:
        """Yearly wild shares, including those given beside counts of wild fish alone, which no correction uses."""
        panel = self._panel
        return np.where(panel.is_wild_only[panel.series.owner], panel.yearly(pl.col("frac_wild")), panel.wild_shares)

    @cached_property
    def has_known_shares(self) -> Bools:
        return np.asarray(self._panel.series.total(self._known_shares >= 0) > 0)

    @cached_property
    def is_mostly_hatchery(self) -> Bools:
        """Whether known wild shares average under half, in the headline window or its last generation. A lone zero is
        taken for a blank.
        """
        cases = self.window(self._settings.headline_window)[0]
        series, shares = cases.series, self._known_shares[cases.places]
        is_late = series.years >= (series.lengths - series.generation_years)[series.owner]
        found = np.zeros(len(series), bool)
        for is_known in (shares >= 0, (shares >= 0) & is_late):
            n_known, total = series.total(is_known), series.total(np.where(is_known, shares, 0))
            found |= (2 * total < n_known) & ((n_known > 1) | (total > 0))
        return found

    def rule_values(
        self, rule: Rule, window: str, methods: Sequence[tuple[str, Bools]], shares: Sequence[float | None]
    ) -> RuleValues:
        """Each stock takes the first method offered to it that fits, at the first hatchery effectiveness that does."""
        tested = RuleValues.blank(window, self._panel.units.height)
        for method, is_offered in methods:
            for share in dict.fromkeys(shares):
                if not (is_waiting := is_offered & ~tested.applies).any():
                    break
                fitted, draws = self.fitted(method, window, share)
                chosen = np.flatnonzero(is_waiting[fitted.cases.unit])
                fitted, rows = fitted.take(chosen), fitted.cases.unit[chosen]
                tested.method[rows], tested.effectiveness[rows] = method, np.nan if share is None else share
                tested.value[rows], tested.flags[rows] = self._values(rule, window, fitted, draws.take(chosen))
        return tested

    def _values(self, rule: Rule, window: str, fitted: Fitted, draws: Draws) -> tuple[Floats, FlagSets]:
        fits, rows = fitted.fits, fitted.cases.unit
        if rule.quantity == "lambda_median":
            return growth_rate(fits.mu), fits.flags
        if rule.quantity == "p_not_declining":
            return 1 - fits.p_declining, fits.flags
        starts = self.window(window)[1].take(rows)
        event = RiskEvent.about(starts, rule.quantity, rule.threshold, self.horizon(rule)[rows])
        value, chosen = np.full(len(rows), np.nan), event.applies
        answers = Chances(event.take(chosen), draws.take(chosen), fitted.cases.seeds[chosen], self._settings)
        value[chosen] = answers.mean()
        return value, fits.flags | event.flags
