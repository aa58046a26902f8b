"""How productivity does on simulated stocks whose own is known."""

import numpy as np

from viability import Settings
from viability.assess.review.population import Population
from viability.assess.review.productivity import broods_of
from viability.model.identity import Basis, Names

SHARES = np.array([0, 0, 0.2, 0.5, 0.3, 0, 0, 0])
N_YEARS = 40
SETTINGS = Settings()


def _stock(random, counting_sd):
    """Its counts, its real ages, and its expected log recruits per spawner, by a Ricker curve, in each year."""
    by_age = np.zeros((N_YEARS + 30, 8))
    by_age[:5] = 1000 * SHARES
    expected = np.zeros(len(by_age))
    for year in range(len(by_age) - 5):
        parents = by_age[year].sum()
        expected[year] = np.log(2) * (1 - parents / 1000)
        recruits = parents * np.exp(expected[year] + random.normal(0, 0.6))
        for age in (age for age in (3, 4, 5) if year + age >= 5):
            by_age[year + age, age - 1] = recruits * SHARES[age - 1]
    kept = slice(20, 20 + N_YEARS)
    spawners = by_age[kept].sum(axis=1)
    return spawners * np.exp(random.normal(0, counting_sd, N_YEARS)), by_age[kept] / spawners[:, None], expected[kept]


def scores(counting_sd, has_yearly_ages, n_stocks=2000):
    """The median of the estimate over the truth, and how often the interval holds it.

    The truth is what the curve gives for the broods that really had few parents.
    """
    random, ratios, held = np.random.default_rng(0), [], []
    for _ in range(n_stocks):
        counts, ages, expected = _stock(random, counting_sd)
        population = Population(
            Names(0, "", "", "", "", ""),
            True,
            4,
            Basis.NATURAL,
            years=np.arange(N_YEARS),
            counted=counts,
            spawners=counts,
            lacks_hatchery=np.zeros(N_YEARS, bool),
            ages=ages if has_yearly_ages else np.full(ages.shape, np.nan),
            fixed_ages=SHARES,
        )
        mean, low, high = broods_of(population, SETTINGS).productivity
        truth = np.exp(np.sort(expected[-25:-5])[10:].mean())
        ratios.append(mean / truth)
        held.append(low <= truth <= high)
    return float(np.median(ratios)), float(np.mean(held))


def productivity(_path, _folder):
    for sd, has_yearly_ages in ((sd, has) for has in (True, False) for sd in (0, 0.25, 0.5)):
        ratio, held = scores(sd, has_yearly_ages)
        ages = "each year's ages" if has_yearly_ages else "fixed ages"
        yield f"counting error {sd}, {ages}: {ratio:.2f} times the truth, which the interval holds in {held:.0%}"
