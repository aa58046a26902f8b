"""What-ifs for a stock without a curve: a change in survival or harvest shifts its growth rate."""

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from viability._base.flags import Flag
from viability._base.reasons import Reason
from viability._base.rows import Row
from viability._settings.recruitment import Scenario
from viability.assess.evidence.models.recruitment.stocks import LEAST_MULTIPLIER, Stock
from viability.assess.evidence.models.recruitment.what_ifs import Event
from viability.assess.evidence.trends.estimates import Fitted
from viability.assess.evidence.trends.evidence import Evidence
from viability.assess.evidence.trends.risk_events import Chances, RiskEvent
from viability.assess.evidence.trends.starts import Starts
from viability.methods.draws import Draws


@dataclass(frozen=True)
class ByTrend:
    stock: Stock
    fitted: Fitted
    draws: Draws
    starts: Starts

    @property
    def keys(self) -> Row:
        return self.fitted.keys.select("method", "window_name", "hatchery_effectiveness").row(0, named=True)

    def _risk_event(self, asked: Event) -> RiskEvent:
        # A goal may differ from the stock's own target.
        return RiskEvent.about(replace(self.starts, target=np.array([asked.threshold], float)), *asked)

    def flags(self, asked: Event) -> int:
        assumed = Flag.GENERATION_TIME_ASSUMED.when(self.stock.facts["generation_source"] == "assumed")
        return int(self.fitted.fits.flags[0] | self._risk_event(asked).flags[0]) | assumed

    def unused_input_flags(self, scenario: Scenario) -> int:
        return self.stock.unused_input_flags(scenario, self.fitted.keys["end_year"][0])

    def obstacle(self, scenario: Scenario) -> Reason:
        is_delayed = (scenario.from_year or 0) > self.fitted.keys["end_year"][0] + 1
        if scenario.capacity != 1 or scenario.hatchery_spawners or is_delayed:
            return Reason.NEEDS_A_CURVE
        is_unknown = scenario.harvest_rate is not None and self.stock.present_harvest_rate(scenario) is None
        return Reason.HARVEST_RATE_UNKNOWN if is_unknown else Reason.OK

    def chance(self, scenario: Scenario, asked: Event) -> float:
        survival = scenario.survival
        if scenario.harvest_rate is not None:
            survival *= (1 - scenario.harvest_rate) / (1 - (self.stock.present_harvest_rate(scenario) or 0))
        gain = math.log(max(survival, LEAST_MULTIPLIER)) / self.stock.facts["generation_years"]
        shifted = replace(self.draws, mu=self.draws.mu + gain)
        return float(Chances(self._risk_event(asked), shifted, self.fitted.cases.seeds, self.stock.settings).mean()[0])

    def spawners(self, scenario: Scenario, horizon: int) -> float | None:
        return None


def by_trend(stock: Stock, evidence: Evidence) -> ByTrend | Reason:
    """The first fit that the stock has, by the headline method or its fallback, of wild-born fish or else of all."""
    status, window = stock.settings.status, stock.settings.headline_window
    for method, share in product((status.method, status.fallback_method), (0.0, None)):
        fitted, draws = evidence.fitted(method, window, share)
        if len(chosen := np.flatnonzero(fitted.cases.unit == stock.row)):
            if fitted.fits.flags[chosen[0]] & Flag.NO_RECENT_FISH:
                return Reason.NEEDS_A_CURVE
            starts = evidence.window(window)[1].take(np.array([stock.row]))
            return ByTrend(stock, fitted.take(chosen), draws.take(chosen), starts)
    return Reason.TOO_FEW_COUNTS
