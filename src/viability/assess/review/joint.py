"""An ESU's joint model, fitted to its populations' series."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from viability._settings import Settings
from viability.assess.review.population import Population
from viability.methods.multistock.standard import logged, standard_peak
from viability.methods.multistock.states import smooth
from viability.methods.path import NormalPath
from viability.methods.series import Floats


@dataclass(frozen=True)
class JointPath:
    with_drift: NormalPath
    """The log path at the population's steps, and last its yearly drift."""
    has_company: bool
    seen: Floats
    noise: Floats
    """The log counts, and the variance of each."""

    def moved_to(self, population: Population) -> "JointPath":
        shift = np.nanmean(np.log(population.positive) - self.seen)
        logs = self.with_drift.logs + np.append(np.full(len(self.seen), shift), 0)
        return replace(self, with_drift=replace(self.with_drift, logs=logs))

    def on_counts_of(self, population: Population) -> "JointPath":
        """Without the counts that this variant of its population lacks. The model's variances stay as they are."""
        path = self.with_drift
        for step in np.flatnonzero(~np.isnan(self.seen) & ~population.is_counted).tolist():
            path = path.without(step, self.seen[step], self.noise[step])
        return replace(self, with_drift=path, seen=np.where(population.is_counted, self.seen, np.nan))

    @property
    def path(self) -> NormalPath:
        whole = self.with_drift
        return NormalPath(whole.logs[:-1], whole.covariance[:-1, :-1], whole.df)

    @property
    def trend(self) -> float:
        return float(np.expm1(self.with_drift.logs[-1]))


def joint_paths(populations: Sequence[Population], settings: Settings) -> dict[int, JointPath]:
    """By population id, for those with enough counts. Over all their years."""
    members = [each for each in populations if (each.counted > 0).sum() >= settings.multistock.minimum_counts]
    if not members:
        return {}
    first = min(each.years[each.is_counted][0] for each in members)
    years = np.arange(first, max(each.years[-1] for each in members) + 1)
    counts, errors = np.full((2, len(members), len(years)), np.nan)
    for row, each in enumerate(members):
        places = each.years[each.is_counted] - first
        counts[row, places], errors[row, places] = each.positive[each.is_counted], each.errors[each.is_counted]
    counted = np.flatnonzero((counts > 0).any(axis=0))
    peak = standard_peak(
        counts[:, : counted[-1] + 1], errors[:, : counted[-1] + 1], settings.multistock.likelihood == "reml"
    )
    logs = logged(counts, errors)
    noise = peak.sigma2_nonprocess + (np.zeros(counts.shape) if logs.errors is None else logs.errors - logs.mean_error)
    states, paths = smooth(logs, peak), {}
    for row, each in enumerate(members):
        places = np.append((each.years - first).clip(0), len(years))
        means, covariance = np.append(states.log_state[row], states.mu[row]), states.covariance(row)
        path = NormalPath(means[places], covariance[np.ix_(places, places)], max(len(counted) - 2.0, 2.0))
        paths[each.names.population_id] = JointPath(
            path, len(members) > 1, np.log(each.positive), noise[row, places[:-1]]
        )
    return paths
