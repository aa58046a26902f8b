import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from tests.support import slow
from tests.support.counts import gappy_series, noisy_walk
from viability._base.flags import Flag, each_flag, flag_codes, flags_in
from viability._base.reasons import REASONS, Reason
from viability.methods import kalman
from viability.methods.draws import Strata
from viability.methods.fits import Options
from viability.methods.flag_sets import flags_where
from viability.methods.registry import METHODS
from viability.methods.series import Series


def fit(method, counts, **options):
    return METHODS[method].fit(Series.of(counts), Options(**options))


@given(gappy_series())
def test_dennis_matches_the_slow_version(counts):
    fits = fit("dennis", counts)
    assert (fits.mu[0], fits.sigma2_process[0], fits.mu_high[0] - fits.mu[0]) == approx(slow.dennis(counts))


@given(gappy_series(), st.integers(2, 6), st.integers(2, 5))
def test_dennis_holmes_matches_the_slow_version(counts, length, lag):
    fits = fit("dennis_holmes", counts, running_sum_years=length, largest_lag=lag)
    found = fits.mu[0], fits.sigma2_process[0], fits.sigma2_nonprocess[0]
    assert found == approx(slow.dennis_holmes(counts, length, lag))


@pytest.mark.parametrize("restricted", [False, True])
@given(gappy_series())
def test_kalman_matches_the_slow_version(restricted, counts):
    fits = (kalman.fit_restricted if restricted else kalman.fit)(Series.of(counts), Options())
    share = slow.best_share(counts, restricted)
    log_likelihood, mu, total, mu_se = slow.state_space(counts, share, restricted)
    found = fits.mu[0], fits.sigma2_process[0], fits.sigma2_nonprocess[0], fits.mu_se[0]
    assert found == approx((mu, total * share, total * (1 - share), mu_se), abs=1e-5)
    assert fits.mu_high[0] - fits.mu[0] == approx(stats.t.ppf(0.975, (counts > 0).sum() - 2) * fits.mu_se[0])
    if not restricted:
        assert fits.log_likelihood[0] == approx(log_likelihood, abs=1e-7)


def test_a_floored_variance_widens_the_interval_with_the_nonprocess_variance():
    fits = fit("dennis_holmes", np.tile([100.0, 900, 300, 50], 5))
    assert fits.flags[0] & Flag.PROCESS_VARIANCE_FLOORED
    assert fits.mu_se[0] ** 2 == approx(1e-5 / 16 + 2 * fits.sigma2_nonprocess[0] / (4 * 16**2))


@pytest.mark.parametrize("method", METHODS)
@given(gappy_series(), st.floats(1e-4, 1e6))
def test_scaling_all_counts_changes_no_estimate(method, counts, factor):
    plain, scaled = fit(method, counts), fit(method, counts * factor)
    for name in ("mu", "mu_low", "sigma2_process", "sigma2_nonprocess"):
        assert getattr(scaled, name) == approx(getattr(plain, name), abs=1e-6, nan_ok=True)


@pytest.mark.parametrize(
    ("changed", "value", "reason"),
    [
        (slice(5, 7), np.nan, Reason.OK),
        (slice(5, 8), np.nan, Reason.GAP_TOO_LONG),
        (slice(5, 8), 0, Reason.OK),
        (slice(5, 9), 0, Reason.ZERO_RUNNING_SUM),
        (slice(0, 22, 2), 0, Reason.OK),
        (slice(0, 11), 0, Reason.TOO_FEW_COUNTS),
    ],
)
def test_what_running_sums_can_bridge(changed, value, reason):
    counts = noisy_walk(1)
    counts[changed] = value
    fits = fit("dennis_holmes", counts)
    assert fits.reason[0] == reason
    assert np.isnan(fits.mu[0]) == (reason != Reason.OK)


def test_zeros_are_left_out_or_replaced_and_flagged():
    counts = noisy_walk(2)
    counts[-1] = 0
    dropped, replaced = fit("dennis", counts), fit("dennis", counts, replace_zeros=0.5)
    assert (dropped.mu[0], dropped.flags[0]) == (
        approx(np.log(counts[-2] / counts[0]) / 18),
        Flag.ZEROS_LEFT_OUT,
    )
    assert (replaced.mu[0], replaced.flags[0]) == (approx(np.log(0.5 / counts[0]) / 19), Flag.ZEROS_REPLACED)


def test_every_code_is_put_in_words():
    assert all(flag.words.endswith(".") for flag in Flag)
    assert all(REASONS.values()) and len(REASONS) == len(Reason) - 1


def test_flags_have_no_ceiling_and_survive_a_table():
    first, *_, last = Flag
    sets = flags_where({first: np.array([True, False]), last: np.array([True, True])})
    assert last > 2**64
    assert [each_flag(flags_in(flag_codes(flags))) for flags in sets] == [(first, last), (last,)]


def test_replaced_zeros_reach_the_nonprocess_variance_but_not_the_sums():
    counts = noisy_walk(2)
    counts[7] = 0
    kept, replaced = fit("dennis_holmes", counts), fit("dennis_holmes", counts, replace_zeros=0.5)
    assert (kept.flags[0], replaced.flags[0]) == (Flag.ZEROS_IN_SUMS, Flag.ZEROS_REPLACED)
    assert (replaced.mu, replaced.sigma2_process) == (kept.mu, kept.sigma2_process)
    yearly = slow.dennis(np.where(counts == 0, 0.5, counts))[1]
    assert replaced.sigma2_nonprocess[0] == approx((yearly - kept.sigma2_process[0]) / 2)


@given(gappy_series())
def test_slope_trimmed_and_regression_match_their_definitions(counts):
    sums, lags = slow.log_running_sums(counts), np.arange(1, 5)
    means = [(sums[lag:] - sums[:-lag]).mean() for lag in lags]
    assert fit("slope", counts).mu[0] == approx(np.linalg.lstsq(lags[:, None], means)[0][0])
    assert fit("trimmed", counts).mu[0] == approx(stats.trim_mean(np.diff(sums), 0.1))
    line, fits = stats.linregress(*slow.positive_logs(counts)), fit("regression", counts)
    assert (fits.mu[0], fits.mu_se[0]) == approx((line.slope, line.stderr))
    assert fits.flags[0] & Flag.INTERVAL_IGNORES_PROCESS_VARIANCE


def test_heyde_cohen_matches_its_equation():
    logs = np.log(noisy_walk(3))
    mu = np.diff(logs).mean()
    terms = [
        sum(j**-1.5 * abs(logs[first + j] - logs[first] - j * mu) for j in range(1, 20 - first)) / np.log(19 - first)
        for first in (0, 1)
    ]
    assert fit("heyde_cohen", np.exp(logs)).sigma2_process[0] == approx((np.sqrt(np.pi / 2) / 2 * sum(terms)) ** 2)


def test_the_mean_slope_variance_is_as_published():
    series = Series.of(*(noisy_walk(seed, process_sd=0.2, counting_sd=0.5**0.5) for seed in range(4000)))
    assert METHODS["dennis_holmes"].fit(series, Options()).sigma2_process.mean() == approx(
        0.5 * 0.04 + 0.15 * 0.5, rel=0.1
    )


@pytest.mark.parametrize(("process", "nonprocess"), [(0.04, 0.5), (0.01, 0.1), (0.1, 0.01), (0.04, 0.1)])
def test_the_bootstrap_interval_holds_the_true_mu(process, nonprocess):
    series = Series.of(*(noisy_walk(seed, 20, -0.05, process**0.5, nonprocess**0.5) for seed in range(2000)))
    method = METHODS["dennis_holmes"]
    draws = method.draw(series, method.fit(series, Options()), Options(), Strata(np.arange(2000), 512))
    low, high = np.quantile(draws.mu, [0.025, 0.975], axis=1)
    print("coverage", ((low < -0.05) & (high > -0.05)).mean())
    assert ((low < -0.05) & (high > -0.05)).mean() >= 0.9
