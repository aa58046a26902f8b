import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.support import slow
from tests.support.counts import noisy_walk
from viability._base.flags import Flag
from viability.methods.diagnostics import diagnose
from viability.methods.draws import Draws, Strata
from viability.methods.fits import Options
from viability.methods.registry import METHODS
from viability.methods.risk import Event, probabilities
from viability.methods.series import Series
from viability.methods.support import Prior, data_support

FLAT = Prior((-0.2, 0.2), (0, 0.5), (0, 1), False)
INFORMATIVE = Prior((-0.2, 0.2), (0.001, 0.1), (0, 1), True)


def support_for(counts, prior):
    series = Series.of(counts)
    return data_support(
        series, METHODS["dennis_holmes"].fit(series, Options()), Options(), prior, Strata(np.array([1]), 512)
    )


@pytest.mark.parametrize("prior", [FLAT, INFORMATIVE])
@pytest.mark.parametrize("seed", [1, 2])
def test_the_posterior_matches_weighted_draws_from_the_prior(prior, seed):
    counts, random, size = noisy_walk(seed, 25, -0.06, 0.2, 0.4), np.random.default_rng(0), 400_000
    mu, nonprocess = random.uniform(-0.2, 0.2, size), random.uniform(0, 1, size)
    process = (
        random.lognormal(math.log(0.01), math.log(10) / 1.96, size)
        if prior.is_lognormal
        else random.uniform(0, 0.5, size)
    )
    (mu_seen, slope_seen, _), df = slow.dennis_holmes(counts), 0.333 + 0.212 * 25 - 0.387 * 4
    weights = (
        stats.norm.pdf(mu_seen, mu, np.sqrt(process / 21 + 2 * nonprocess / (4 * 21**2)))
        * stats.gamma.pdf(slope_seen, df / 2, scale=(0.5 * process + 0.15 * nonprocess) / (df / 2))
        * stats.gamma.pdf(slow.dennis(counts)[1], 12, scale=(process + 2 * nonprocess) / 12)
    )
    weights /= weights.sum()
    support = support_for(counts, prior)
    assert support.bands[0] == approx(np.bincount(np.digitize(np.exp(mu), [0.9, 0.95, 1]), weights), abs=0.01)
    brute, ours = (
        probabilities(Event.FALLS_WITHIN, draws, math.log(10), 25)[0]
        for draws in (Draws(mu[None], process[None], nonprocess[None]), support.draws)
    )
    assert (ours.mean(), (ours > 0.25).mean()) == approx((weights @ brute, weights @ (brute > 0.25)), abs=0.02)


def test_a_posterior_piled_against_the_prior_is_noticed():
    assert not support_for(noisy_walk(1, 30, 0, 0.1, 0.2), FLAT).is_piled[0]
    crash = support_for(noisy_walk(1, 30, -1.5, 0.001, 0.001), FLAT)
    assert crash.is_piled[0]
    assert crash.bands[0, 0] > 0.99


YEARS = np.arange(40)
STEADY = np.log(noisy_walk(5, 40, 0, 0.1, 0))


@pytest.mark.parametrize(
    ("logs", "flag"),
    [
        (STEADY + 2 * (YEARS > 20), Flag.GROWTH_OUTLIER),
        (STEADY + 2 * (YEARS > 20), Flag.GROWTH_NOT_NORMAL),
        (STEADY + 0.5 * (YEARS % 2), Flag.SERIAL_CORRELATION),
        (STEADY + 0.5 * (YEARS % 2), Flag.DENSITY_DEPENDENCE),
        (STEADY / 9 + 3 * (YEARS % 3 == 0), Flag.VARIANCE_NOT_LINEAR),
        (STEADY - 0.01 * YEARS**2, Flag.GROWTH_TREND),
        (STEADY + 5 * (YEARS == 0), Flag.SENSITIVE_TO_START),
    ],
)
def test_each_diagnostic_finds_its_fault_and_no_other_series(logs, flag):
    _, marks = diagnose(Series.of(np.exp(logs), np.exp(STEADY)), Options())
    assert marks[flag].tolist() == [True, False]


def test_diagnostics_raise_about_five_false_alarms_in_a_hundred():
    _, marks = diagnose(Series.of(*(noisy_walk(seed, 25, 0, 0.2, 0) for seed in range(1000))), Options())
    for flag in (
        Flag.GROWTH_NOT_NORMAL,
        Flag.GROWTH_OUTLIER,
        Flag.SERIAL_CORRELATION,
        Flag.GROWTH_TREND,
        Flag.DENSITY_DEPENDENCE,
    ):
        assert marks[flag].mean() == approx(0.05, abs=0.03), flag
