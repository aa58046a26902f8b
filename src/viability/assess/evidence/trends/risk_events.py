"""One event, such as a 90% decline, for many fits at once, and its chance."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from viability._base.flags import Flag
from viability._settings import Settings
from viability.assess.evidence.trends.starts import Starts
from viability.methods import quasi_extinction
from viability.methods.draws import Draws
from viability.methods.flag_sets import FlagSets, same_flags
from viability.methods.risk import Event, probabilities, quantile_of_sorted
from viability.methods.series import Floats, Ints

_EVENTS = {
    "decline_within": Event.FALLS_WITHIN,
    "decline_at": Event.IS_BELOW_AT,
    "decline_ever": Event.EVER_FALLS,
    "extinction_within": Event.FALLS_WITHIN,
    "recovery": Event.RECOVERS,
}
_NO_FISH = 1e-300  # stands for a start of zero, whose log would be infinite
_RANK_HALVINGS = 6


@dataclass(frozen=True)
class RiskEvent:
    metric: str
    threshold: Floats
    horizon: Ints
    start: Floats
    flags: FlagSets

    @classmethod
    def about(cls, starts: Starts, metric: str, threshold: float | None, horizon: Ints | int) -> "RiskEvent":
        size = len(starts.flags)
        thresholds = starts.target if metric == "recovery" else np.full(size, threshold, np.float64)
        horizons = np.full(size, horizon, np.int64)
        if metric.startswith("decline"):
            return cls(metric, thresholds, horizons, np.ones(size), same_flags(size))
        if metric == "extinction_within":
            return cls(metric, thresholds, horizons, starts.living, starts.flags)
        return cls(metric, thresholds, horizons, starts.yearly, starts.flags & ~Flag.START_IS_OLD)

    @property
    def applies(self) -> Ints:
        return np.flatnonzero(~np.isnan(self.distance))

    @cached_property
    def distance(self) -> Floats:
        return np.log(np.maximum(self.start, _NO_FISH)) - np.log(self.threshold)

    def take(self, chosen: Ints) -> "RiskEvent":
        return RiskEvent(
            self.metric, self.threshold[chosen], self.horizon[chosen], self.start[chosen], self.flags[chosen]
        )


def standard_events(starts: Starts, settings: Settings, named: bool) -> Iterator[RiskEvent]:
    risk = settings.risk
    horizons = sorted({risk.headline_horizon, *(risk.decline_horizons if named else ())})
    for threshold in risk.decline_thresholds:
        for metric in ("decline_within", "decline_at"):
            yield from (RiskEvent.about(starts, metric, threshold, years) for years in horizons)
        yield RiskEvent.about(starts, "decline_ever", threshold, 0)
    if named:
        for metric, fish, horizons_in_fish in (
            ("extinction_within", risk.extinction_threshold, risk.extinction_horizons),
            ("quasi_extinction", risk.quasi_extinction_threshold, risk.extinction_horizons),
            ("recovery", None, risk.recovery_horizons),
        ):
            yield from (RiskEvent.about(starts, metric, fish, years) for years in horizons_in_fish)


@dataclass(frozen=True)
class Chances:
    """An event's probability over some draws. With a single draw, ``mean`` is the point estimate."""

    event: RiskEvent
    draws: Draws
    seeds: Ints
    settings: Settings

    @property
    def _is_simulated(self) -> bool:
        return self.event.metric not in _EVENTS

    @cached_property
    def _ordered(self) -> Floats:
        event = self.event
        horizon = event.horizon.astype(np.float64)
        chances = probabilities(_EVENTS[event.metric], self.draws, event.distance, horizon)
        chances.sort(axis=1)
        return chances

    @cached_property
    def _ranking(self) -> Ints:
        return quasi_extinction.ranking(self.draws, self.event.distance, self.event.horizon)

    def _simulated(self, draws: Draws, n_paths: int) -> Floats:
        event = self.event
        return quasi_extinction.probability(
            draws, event.distance, event.horizon, self.settings.seed, self.seeds, n_paths
        )

    def _simulated_at(self, levels: Floats) -> Floats:
        ranks = (levels * self._ranking.shape[1]).astype(np.int64)
        picked = self.draws.pick(self._ranking[np.arange(len(ranks)), ranks])
        return self._simulated(picked, self.settings.risk.paths // 8)

    def mean(self) -> Floats:
        return (
            self._simulated(self.draws, self.settings.risk.paths) if self._is_simulated else self._ordered.mean(axis=1)
        )

    def quantile(self, level: float) -> Floats:
        if self._is_simulated:
            return self._simulated_at(np.full(len(self.seeds), level))
        return quantile_of_sorted(self._ordered, level)

    def interval(self) -> tuple[Floats, Floats]:
        tail = (1 - self.settings.confidence) / 2
        low, high = self.quantile(tail), self.quantile(1 - tail)
        return np.minimum(low, high), np.maximum(low, high)

    def share_above(self, risk: float) -> Floats:
        if not self._is_simulated:
            return np.asarray((self._ordered > risk).mean(axis=1))
        low, high = np.zeros(len(self.seeds)), np.ones(len(self.seeds))
        for _ in range(_RANK_HALVINGS):
            middle = (low + high) / 2
            is_above = self._simulated_at(middle) > risk
            low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
        return 1 - np.where(low == 0, 0, np.where(high == 1, 1, (low + high) / 2))
