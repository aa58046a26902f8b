import json

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from tests.support.spawners import broods_of, fished_ricker
from viability.methods.elasticity import growth_and_elasticities
from viability.methods.recruitment import drift
from viability.methods.recruitment.benchmarks import benchmarks, yield_profile
from viability.methods.recruitment.curves import Broods, Curves
from viability.methods.recruitment.fitting import fit_all
from viability.methods.recruitment.projection import Change, Present, Projection, projected_fits

PRESENT = Present(39, np.full(5, 300.0), np.full(4, 300.0), np.array([0, 0, 0.2, 0.6, 0.2]), 0.7)


def fits_of(broods, **more):
    return {fit.model: fit for fit in fit_all(broods, 1024, **more)}


@pytest.fixture(scope="module")
def gappy():
    spawners, _, recruits = fished_ricker(1, phi=0.6)
    years = np.setdiff1d(np.arange(40), [7, 20, 21, 22])
    return Broods(years, spawners[years], recruits[years])


@pytest.mark.parametrize("shape", ["ricker", "beverton_holt", "hockey_stick", "constant"])
def test_each_fit_is_the_peak_of_the_dense_likelihood_across_gaps(gappy, shape):
    def log_likelihood(log_alpha, log_beta, sigma, phi):
        errors = gappy.log_ratios - Curves(shape, log_alpha, np.exp(log_beta), sigma, phi).log_ratio(gappy.parents)
        apart = np.abs(np.subtract.outer(gappy.years, gappy.years))
        return stats.multivariate_normal.logpdf(errors, cov=sigma**2 / (1 - phi**2) * phi**apart)

    fit = fits_of(gappy)[f"{shape}_ar1"]
    best = [fit.best.log_alpha[0], np.log(fit.best.beta[0]), fit.best.sigma[0], fit.best.phi[0]]
    assert fit.log_likelihood == approx(log_likelihood(*best))
    limits = [(None, None), (None, None), (0.01, None), (-0.98, 0.98)]
    assert -optimize.minimize(lambda at: -log_likelihood(*at), best, bounds=limits).fun < fit.log_likelihood + 2e-3


def test_a_step_in_productivity_is_found_by_eras_and_by_drift():
    spawners, _, recruits = fished_ricker(2, sigma=0.2)
    broods = broods_of(spawners, recruits * np.where(np.arange(40) < 25, 1, 0.4))
    fits = fits_of(broods, era_starts=[2, 25])
    assert next(iter(fits)).startswith("ricker_eras")
    assert fits["ricker_eras"].n_parameters == 4  # two broods are no era
    assert fits["ricker_eras"].best.log_alpha[0] == approx(1.5 + np.log(0.4), abs=0.2)
    smoothed, error = drift.productivity(broods, fits["ricker_drift"])
    assert smoothed[-1] == approx(fits["ricker_drift"].best.log_alpha[0])
    assert smoothed[:20].mean() - smoothed[30:].mean() == approx(-np.log(0.4), abs=0.25)
    assert (error > 0).all()


@given(st.sampled_from(["ricker", "beverton_holt", "hockey_stick"]), st.floats(0.05, 4))
def test_benchmarks_meet_their_definitions(shape, log_alpha):
    curve = Curves(shape, *np.array([[log_alpha], [1e-3], [0.5], [0.0]]))
    s_msy, s_gen, u_msy, s_eq = benchmarks(curve, False)[:, 0]

    def recruits(spawners):
        return spawners * np.exp(curve.log_ratio(spawners))

    tried = np.linspace(0, s_eq, 5000)
    assert recruits(s_msy) - s_msy >= (recruits(tried) - tried).max() - 1e-9
    assert (recruits(s_gen)[0], recruits(s_eq)[0], 1 - s_msy / recruits(s_msy)[0]) == approx((s_msy, s_eq, u_msy))


def test_intervals_on_smsy_hold_it():
    truth = benchmarks(Curves("ricker", *np.array([[1.5], [1e-3], [0.5], [0]])), True)[0, 0]
    held = []
    for seed in range(150):
        draws = fits_of(broods_of(*fished_ricker(seed)[::2]))["ricker"].draws
        low, high = np.nanquantile(benchmarks(draws, True)[0], [0.05, 0.95])
        held.append(low < truth < high)
    assert 0.85 <= np.mean(held) <= 0.95


def test_a_projection_without_noise_settles_where_the_curve_says():
    spawners = np.linspace(200, 3000, 20)
    broods = broods_of(spawners, 3 * spawners / (1 + spawners / 1000))
    projection = Projection([fits_of(broods)["beverton_holt"]], broods, PRESENT, 150, 64, (1, 2))
    for change, settled in (
        (Change(), 1100),
        (Change(survival=2), 3200),
        (Change(capacity=2), 2200),
        (Change(escaping=1), 2000),
        (Change(escaping=0.1, hatchery_parents=1000), 160.8),
    ):
        assert np.median(projection.outcomes(change).spawners[-1]) == approx(settled, rel=0.02)
    now, later = (projection.outcomes(Change(escaping=escaping, years_until=5)).spawners for escaping in (None, 0.2))
    assert (now[:5] == later[:5]).all()
    assert later[5] == approx(now[5] * 0.2 / 0.7)


@given(st.integers(0, 5), st.floats(1, 2), st.floats(0.7, 1))
def test_more_survival_or_less_harvest_never_raises_a_risk_under_beverton_holt(seed, survival, escaping):
    broods = broods_of(*fished_ricker(seed, log_alpha=0.9, sigma=0.8, phi=0.5)[::2])
    projection = Projection([fits_of(broods)["beverton_holt_ar1"]], broods, PRESENT, 50, 256, (1, seed))
    now, helped = projection.outcomes(Change()), projection.outcomes(Change(survival, escaping=escaping))
    for question in (("quasi_extinction", 50, 50), ("decline_within", 0.5, 25), ("extinction_within", 20, 50)):
        assert helped.chance(*question) <= now.chance(*question)
    assert now.chance("decline_within", 0.5, 25) > 0


def test_elasticities_are_the_slopes_of_the_leslie_matrix():
    returns = np.array([0, 0, 0.2, 0.5, 0.15])

    def growth(returns):
        return np.abs(np.linalg.eigvals(np.vstack([returns, np.eye(5)[:-1]]))).max()

    found, elasticities = growth_and_elasticities(returns)
    assert found == approx(growth(returns))
    for age, elasticity in enumerate(elasticities):
        raised = returns * np.where(np.arange(5) >= age, 1 + 1e-6, 1)
        assert elasticity == approx((growth(raised) / found - 1) / 1e-6, rel=1e-4)


def test_chilkoot_as_published(shared):
    rows = pl.read_csv(shared / "data/stock_recruit/Chilkoot_Sock.csv", null_values="NA").drop_nulls()
    fits = fits_of(Broods(*(rows[name].to_numpy() for name in ("year", "spawn", "recruit"))))
    fit = fits["ricker_ar1"]
    assert benchmarks(fit.best, True)[0, 0] == approx(52_419, rel=0.02)
    assert np.nanmedian(benchmarks(fit.draws, True)[0]) == approx(52_419, rel=0.02)
    published = pl.read_csv(shared / "reference/published/chilkoot/Y.csv")
    profile = yield_profile(fit.draws, True, published["escapement"].to_numpy().astype(float))
    assert approx(published["oy_0.7", "oy_0.8", "oy_0.9"].to_numpy(), abs=0.02) == profile[:3].T

    checks = json.loads((shared / "reference/published/check_values.json").read_text())
    plain, correlated, walk = checks["computed_here_not_published"]["chilkoot"].values()
    for model, expected in (("ricker", plain), ("ricker_ar1", correlated)):
        best = fits[model].best
        sigma = expected.get("sigma") or expected["sigma_innovation"]
        assert (best.log_alpha[0], best.beta[0], best.sigma[0]) == approx((expected["a"], expected["b"], sigma), 2e-4)
    drifting = fits["ricker_drift"]
    assert drifting.log_likelihood == approx(walk["log_likelihood"], abs=1e-4)
    assert (drifting.best.log_alpha[0], drifting.sigma_walk) == approx((walk["last_a"], walk["sigma_walk"]), 1e-3)


def test_cod_and_the_sample_benchmarks_as_published(shared):
    rows = pl.read_csv(shared / "data/stock_recruit/CodNorwegian.csv")
    fits = fits_of(broods_of(rows["stock"], rows["recruits"]))
    expected = json.loads((shared / "reference/published/check_values.json").read_text())["published"]["fsa_cod"]
    for model, second in (("ricker", "peak_recruits"), ("beverton_holt", "beta")):
        best = fits[model].best
        found = (np.exp(best.log_alpha[0]), getattr(best, second)[0], best.sigma[0])
        assert found == approx(list(expected[model].values())[:3], rel=1e-3)
    samples = pl.read_csv(shared / "reference/published/BMCalc_Test1_SampleParValues.csv", null_values="NA")
    exact = samples.filter(SmsyCalc="Scheuerell2016", SgenCalc="BruteForce")
    found = benchmarks(Curves("ricker", exact["ln.alpha"].to_numpy(), exact["beta"].to_numpy(), 0, 0), False)
    assert found[0] == approx(exact["Smsy"].to_numpy())
    assert found[1] == approx(exact["Sgen"].to_numpy(), rel=2e-3)


def test_a_collapse_in_productivity_is_not_projected_away():
    spawners, _, recruits = fished_ricker(5, sigma=0.2)
    broods = broods_of(spawners, recruits * np.exp(-(np.linspace(0, 1.6, 40) ** 2)))
    fits = projected_fits(list(fits_of(broods).values()))
    assert (
        Projection(fits, broods, PRESENT, 25, 512, (1, 2)).outcomes(Change()).chance("quasi_extinction", 50, 25) > 0.5
    )
