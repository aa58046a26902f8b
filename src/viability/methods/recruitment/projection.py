"""Wild spawners year by year, from draws of the fitted curves, with and without a change in their lot."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import ndtri

from viability.methods.draws import scramble
from viability.methods.recruitment import drift
from viability.methods.recruitment.curves import Broods, Fit, akaike_weights
from viability.methods.series import Floats

_YEARS_RUNNING, _RECOVERY_YEARS = 4, 8
_SPARE_PATHS = 2048
_MOST_YEARS_UNSEEN = 64


@dataclass(frozen=True)
class Change:
    survival: float = 1.0
    capacity: float = 1.0
    escaping: float | None = None
    """The share of recruits that spawn, in place of the present one."""
    hatchery_parents: float = 0.0
    """Hatchery spawners a year, times their effectiveness."""
    years_until: int = 0
    """Projected years that pass before it begins."""


@dataclass(frozen=True)
class Present:
    last_year: int
    parents: Floats
    """One for each of the last so many years as there are ages."""
    wild: Floats
    """The wild spawners of the last generation."""
    maturing: Floats
    """The share of a brood that returns at each age from 1."""
    escaping: float


@lru_cache(maxsize=2)
def _normals(seed: int, n_years: int, n_paths: int) -> Floats:
    """Made by hashing, so they are the same under every version of numpy and for every horizon."""
    places = (np.arange(n_years)[:, None] << 30) + np.arange(2 * n_paths + _SPARE_PATHS)
    return np.asarray(ndtri(((scramble(scramble(places, seed), 5) >> 11) + 0.5) / 2**52))


def projected_fits(fits: list[Fit]) -> list[Fit]:
    """Constant recruitment makes fish from no spawners."""
    return [fit for fit in fits if fit.best.shape != "constant"]


def _wandering(start: Floats, steps: Floats, seen: Floats) -> Floats:
    """Drifting productivity by year. It keeps to the range that it has had: in a century it would reach any value."""
    low, high, path = np.minimum(start, seen.min()), np.maximum(start, seen.max()), np.empty_like(steps)
    for year, step in enumerate(steps):
        start = path[year] = np.minimum(np.maximum(start + step, low), high)
    return path


class Projection:
    """Each path has its own curve and its own luck, which every change shares."""

    def __init__(
        self, fits: list[Fit], broods: Broods, present: Present, horizon: int, n_paths: int, seeds: tuple[int, int]
    ) -> None:
        """``seeds`` are the run's and the stock's."""
        self._present, self._horizon = present, horizon
        # Errors go on from the last complete brood, through those still at sea.
        n_ages = len(present.maturing)
        n_unseen = min(max(present.last_year - n_ages - int(broods.years[-1]), 0), _MOST_YEARS_UNSEEN)
        n_years, first_path = n_unseen + n_ages + horizon, seeds[1] % _SPARE_PATHS
        bank = _normals(seeds[0], -(-n_years // 128) * 128, n_paths)[:n_years]
        normals, others = (bank[:, at : at + n_paths] for at in (first_path, first_path + n_paths))

        ends = np.rint(np.cumsum(akaike_weights(fits, len(broods))) * n_paths).astype(int)
        log_alpha, (sigma, phi, error) = np.empty((n_years, n_paths)), np.empty((3, n_paths))
        self._betas = {shape: np.zeros(n_paths) for shape in ("ricker", "beverton_holt", "hockey_stick")}
        for fit, start, end in zip(fits, [0, *ends], ends, strict=False):
            # Steps of the golden ratio spread a few paths evenly over many draws.
            drawn = (np.arange(end - start) * (np.sqrt(5) - 1) / 2 % 1 * len(fit.draws.beta)).astype(np.int64)
            curves, paths = fit.draws.take(drawn), slice(start, end)
            log_alpha[:, paths], sigma[paths], phi[paths] = curves.log_alpha, curves.sigma, curves.phi
            self._betas[curves.shape][paths] = curves.beta
            error[paths] = broods.log_ratios[-1] - curves.log_ratio(broods.parents[-1])
            if fit.walk_draws is not None and end > start:
                steps = others[:, paths] * fit.walk_draws[drawn]
                log_alpha[:, paths] = _wandering(curves.log_alpha, steps, drift.productivity(broods, fit)[0])
        errors = normals * sigma
        for year in errors:
            year += phi * error
            error = year
        errors += log_alpha
        self._productivity = np.exp(np.minimum(errors[n_unseen:], 30, out=errors[n_unseen:]), out=errors[n_unseen:])

    def outcomes(self, change: Change) -> "Outcomes":
        present, n_ages = self._present, len(self._present.maturing)
        ages = np.flatnonzero(present.maturing > 0)
        shares, youngest, oldest = present.maturing[ages[0] : ages[-1] + 1, None], ages[0] + 1, ages[-1] + 2
        returns = np.zeros((self._horizon + 2 * n_ages + 1, self._productivity.shape[1]))
        ricker, beverton_holt, hockey_stick = self._betas.values()
        for year, productivity in enumerate(self._productivity):
            has_begun = year >= n_ages + change.years_until
            if year >= n_ages:
                returns[year] *= change.escaping if has_begun and change.escaping is not None else present.escaping
            parents = returns[year] if year >= n_ages else present.parents[year]
            crowd = parents
            if has_begun and change != _NO_CHANGE:
                parents = parents + change.hatchery_parents
                crowd, productivity = parents / change.capacity, productivity * change.survival
            room = np.exp(-ricker * crowd) / np.maximum(1 + beverton_holt * crowd, hockey_stick * crowd)
            returns[year + youngest : year + oldest] += shares * (parents * productivity * room)
        return Outcomes(returns[n_ages : n_ages + self._horizon], present.wild)


_NO_CHANGE = Change()


@dataclass(frozen=True)
class Outcomes:
    spawners: Floats
    """Wild-born, by year and path."""
    last_generation: Floats

    @cached_property
    def generation_means(self) -> Floats:
        size, (n_years, n_paths) = len(self.last_generation), self.spawners.shape
        whole = np.vstack([np.repeat(self.last_generation[:, None], n_paths, axis=1), self.spawners])
        means = whole[1 : n_years + 1].copy()
        for lag in range(2, size + 1):
            means += whole[lag : n_years + lag]
        return means / size

    @cached_property
    def _best_of_four(self) -> Floats:
        pairs = np.maximum(self.spawners[1:], self.spawners[:-1])
        return np.maximum(pairs[2:], pairs[:-2])

    def chance(self, metric: str, threshold: float, horizon: int) -> float:
        """A decline is that of the generation mean, and extinction is of a whole generation's spawners."""
        if metric == "recovery":
            logs = np.log(np.maximum(self.spawners[horizon - _RECOVERY_YEARS : horizon], 1e-300))
            return float((logs.mean(axis=0) >= np.log(threshold)).mean())
        if metric == "quasi_extinction":
            levels = self._best_of_four[: max(horizon - _YEARS_RUNNING + 1, 0)]
        else:
            levels = self.generation_means[horizon - 1 if metric == "decline_at" else 0 : horizon]
            is_in_fish = metric == "extinction_within"
            threshold *= 1 / len(self.last_generation) if is_in_fish else float(self.last_generation.mean())
        return float((levels.min(axis=0, initial=np.inf) <= threshold).mean())
