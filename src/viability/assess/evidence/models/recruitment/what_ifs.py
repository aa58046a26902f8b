"""A stock's risks as things are and under a scenario, and the change that it would take to meet a rule."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from viability._base.flags import Flag, flag_codes
from viability._base.reasons import Reason
from viability._base.rows import Row
from viability._settings import Settings
from viability._settings.recruitment import Scenario
from viability._settings.rules import Rule
from viability.assess.evidence.models.recruitment.stocks import METHOD, Stock
from viability.methods.recruitment.projection import Outcomes

PROJECTED = ("decline_within", "decline_at", "extinction_within", "quasi_extinction", "recovery")
AS_NOW = Scenario(name="as now")
_SURVIVAL_PERCENTS = (100, 110, 125, 150, 200, 300, 500, 1000)


class Event(NamedTuple):
    metric: str
    threshold: float
    horizon_years: int


def _applies(metric: str, facts: Row) -> bool:
    is_in_fish = not metric.startswith("decline")
    return not (is_in_fish and facts["count_type"] == "index") and (metric != "recovery" or facts["recovery_target"])


def usual_events(facts: Row, settings: Settings) -> list[Event]:
    risk = settings.risk
    declines = sorted({risk.headline_horizon, *risk.decline_horizons})
    kinds: list[tuple[str, float, Sequence[int]]] = [
        *((metric, share, declines) for share in risk.decline_thresholds for metric in PROJECTED[:2]),
        ("extinction_within", risk.extinction_threshold, risk.extinction_horizons),
        ("quasi_extinction", risk.quasi_extinction_threshold, risk.extinction_horizons),
        ("recovery", facts["recovery_target"], risk.recovery_horizons),
    ]
    return [Event(metric, limit, years) for metric, limit, spans in kinds if _applies(metric, facts) for years in spans]


def event_of(rule: Rule, facts: Row) -> Event | None:
    if rule.quantity not in PROJECTED or not _applies(rule.quantity, facts):
        return None
    years = min(max((rule.generations or 0) * facts["generation_years"], rule.years or 0), rule.most_years)
    return Event(rule.quantity, rule.threshold or facts["recovery_target"], int(years + 0.5))


class Model(Protocol):
    """Whatever can say how a scenario changes one stock's risks."""

    @property
    def keys(self) -> Row: ...

    def flags(self, asked: Event) -> int: ...

    def unused_input_flags(self, scenario: Scenario) -> int: ...

    def obstacle(self, scenario: Scenario) -> Reason: ...

    def chance(self, scenario: Scenario, asked: Event) -> float: ...

    def spawners(self, scenario: Scenario, horizon: int) -> float | None: ...


class Projected:
    def __init__(self, stock: Stock, events: Sequence[Event]) -> None:
        self._stock = stock
        self._projection = stock.projection(max((asked.horizon_years for asked in events), default=1))
        self._flags = stock.projection_flags
        self._outcomes: dict[Scenario, Outcomes] = {}

    @property
    def keys(self) -> Row:
        window, share = self._stock.cases.keys["window_name"][0], self._stock.effectiveness
        return {"method": METHOD, "window_name": window, "hatchery_effectiveness": share}

    def flags(self, asked: Event) -> int:
        is_assumed = self._stock.facts["count_type"] is None and not asked.metric.startswith("decline")
        return self._flags | Flag.TOTAL_COUNT_ASSUMED.when(is_assumed)

    def unused_input_flags(self, scenario: Scenario) -> int:
        return self._stock.unused_input_flags(scenario, self._stock.present.last_year)

    def obstacle(self, scenario: Scenario) -> Reason:
        return Reason.OK if self._stock.change(scenario) else Reason.HARVEST_RATE_UNKNOWN

    def outcomes(self, scenario: Scenario) -> Outcomes:
        if scenario not in self._outcomes:
            change = self._stock.change(scenario)
            assert change is not None
            if scenario != AS_NOW:  # a search tries many, and each is large
                self._outcomes = {each: found for each, found in self._outcomes.items() if each == AS_NOW}
            self._outcomes[scenario] = self._projection.outcomes(change)
        return self._outcomes[scenario]

    def chance(self, scenario: Scenario, asked: Event) -> float:
        return self.outcomes(scenario).chance(*asked)

    def spawners(self, scenario: Scenario, horizon: int) -> float | None:
        return float(np.median(self.outcomes(scenario).generation_means[horizon - 1]))


def what_if_rows(model: Model | Reason, scenario: Scenario, events: Sequence[Event]) -> Iterator[Row]:
    """A row for each event, under the scenario and as now. A stock without an answer has one row, with the reason."""
    obstacle = model if isinstance(model, Reason) else model.obstacle(scenario)
    head = {"scenario": scenario.name, "status": obstacle.name.lower()}
    if isinstance(model, Reason) or obstacle != Reason.OK:
        yield head | {"flags": ""}
        return
    for asked in events:
        yield {
            **head,
            **model.keys,
            **asked._asdict(),
            "probability": model.chance(scenario, asked),
            "baseline_probability": model.chance(AS_NOW, asked),
            "median_spawners": model.spawners(scenario, asked.horizon_years),
            "baseline_median_spawners": model.spawners(AS_NOW, asked.horizon_years),
            "flags": flag_codes(model.flags(asked) | model.unused_input_flags(scenario)),
        }


def applies_to(scenario: Scenario, facts: Row) -> bool:
    names = {name.casefold() for name in scenario.applies_to}
    return not names or any(facts[part].casefold() in names for part in ("stock", "stock_name", "esu"))


class Solution(NamedTuple):
    value: float | None
    nearest_chance: float | None = None
    """Where no value reaches the aim, the best that any of those tried gave."""


@dataclass(frozen=True)
class Aim:
    """The good side of a rule: meeting it, or not meeting one that is a threat category."""

    model: Model
    rule: Rule
    asked: Event

    def is_reached(self, scenario: Scenario) -> bool:
        return self.rule.is_good_news(self.model.chance(scenario, self.asked))

    def least_survival(self, scenario: Scenario) -> Solution:
        """The least survival multiplier that reaches the aim, to the next 1% and at most tenfold."""
        return self._first(_SURVIVAL_PERCENTS, lambda value: scenario.model_copy(update={"survival": value}))

    def highest_harvest_rate(self, scenario: Scenario) -> Solution:
        return self._first((99, *range(90, -1, -10)), lambda value: scenario.model_copy(update={"harvest_rate": value}))

    def _first(self, percents: Sequence[int], scenario_at: Callable[[float], Scenario]) -> Solution:
        """The first value that reaches the aim, by a scan and then bisection: Ricker risks are not monotonic."""
        failing, missed = percents[0], []
        for passing in percents:
            chance = self.model.chance(scenario_at(passing / 100), self.asked)
            if self.rule.is_good_news(chance):
                while abs(passing - failing) > 1:
                    middle = (passing + failing) // 2
                    is_reached = self.is_reached(scenario_at(middle / 100))
                    passing, failing = (middle, failing) if is_reached else (passing, middle)
                return Solution(passing / 100)
            failing = passing
            missed.append(chance)
        return Solution(None, min(missed, key=lambda chance: abs(chance - self.rule.limit)))
