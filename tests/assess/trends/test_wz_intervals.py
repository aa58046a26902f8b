import json

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from tests.support.counts import assessed, noisy_walk, one, region, stock
from viability.methods import wz


def five_digits(*values):
    return [float(f"{value:.5g}") for value in values]


@pytest.mark.parametrize("threshold", [1, 10])
def test_the_published_grizzly_figures(shared, threshold):
    published = json.loads((shared / "reference/published/check_values.json").read_text())["published"]["extr_grizzly"]
    tables = assessed(
        stock("Yellowstone", published["counts"], published["first_year"]),
        windows={"use": ["full"]},
        risk={"extinction_threshold": threshold},
    )
    fit, checks, noisy = (
        one(tables["estimates"], method="dennis"),
        one(tables["diagnostics"]),
        published["oear_threshold_1"],
    )
    assert five_digits(fit["mu"], fit["mu_low"], fit["mu_high"]) == [published["mu"], *published["mu_interval"]]
    variances = five_digits(*(checks[f"dennis_sigma2_{end}"] for end in ("ml", "low", "high")))
    assert variances == [published["variance_ml"], *published["variance_interval"]]
    found = checks["oear_rho"], checks["oear_lag"], one(tables["estimates"], method="oear")["sigma2_process"]
    assert five_digits(*found) == [noisy["rho"], noisy["lag"], noisy["variance"]]
    for method, key in (("dennis", f"threshold_{threshold}"), ("oear", f"oear_threshold_{threshold}")):
        if expected := published.get(key):
            row = one(tables["risks"], method=method, metric="extinction_within", horizon_years=100)
            found = five_digits(row["wz_probability"], row["wz_low"], row["wz_high"])
            assert found == [expected["risk"], *expected["interval"]]


def test_gaps_and_zeros_follow_the_formulas():
    counts = noisy_walk(4, 26)
    counts[[0, 5, 11, 12]] = 0, np.nan, 0, np.nan
    tables = assessed(region(stock("a", noisy_walk(1)), stock("b", counts), stock("flat", [50] * 20)))
    years = np.flatnonzero(counts > 0)
    gaps, changes, q = np.diff(years), np.diff(np.log(counts[years])), len(years) - 1
    mu = changes.sum() / gaps.sum()
    u = (changes - mu * gaps) / np.sqrt(gaps)
    likeliest, u = (u**2).mean(), u - u.mean()
    rho = u[1:] @ u[:-1] / (u[:-1] @ u[:-1])
    e, lags = np.append(u[0], u[1:] - rho * u[:-1]), int((6 * rho**2 * q / (1 - rho**2) ** 2) ** (1 / 3))
    crossed = sum((1 - lag / (lags + 1)) * (e[lag:] @ e[:-lag]) for lag in range(1, lags + 1))

    def risk(w, z):
        return stats.norm.cdf(-w) + np.exp((z**2 - w**2) / 2) * stats.norm.cdf(-z)

    def limit(value, level):
        reach = np.sqrt(gaps.sum() / 25)
        seen = value * reach * np.sqrt((q - 1) / q)
        return optimize.brentq(lambda x: stats.nct.cdf(seen, q - 1, reach * x) - level, value - 4, value + 4)

    asked = {"window_name": "full", "metric": "decline_within", "horizon_years": 25}
    for method, variance in (("dennis", likeliest), ("oear", (e @ e + 2 * crossed) / q / (1 - rho) ** 2)):
        w, z = (np.log(10) + np.array([25, -25]) * mu) / np.sqrt(25 * variance)
        row = one(tables["risks"], stock="b", method=method, **asked)
        expected = risk(w, z), risk(limit(w, 0.025), limit(z, 0.975)), risk(limit(w, 0.975), limit(z, 0.025))
        assert (row["wz_probability"], row["wz_low"], row["wz_high"]) == approx(expected, rel=1e-5)
        assert one(tables["risks"], stock="flat", method=method, **asked)["wz_low"] is None
    assert tables["risks"].filter(window_name="moving")["wz_low"].count() == 0
    assert tables["estimates"].filter(window_name="moving", method="oear").is_empty()


def test_the_interval_holds_its_risk_at_any_extreme():
    random, n = np.random.default_rng(1), 1000
    df = random.integers(2, 120, n).astype(float)
    walk = random.normal(0, 0.2, n), 10 ** random.uniform(-12, 1, n), df, df + 1, random.uniform(-1, 12, n)
    risk, low, high = wz.risk_with_interval(*walk, random.choice([1.0, 25, 100], n), 0.95)
    assert ((low >= 0) & (low <= risk + 1e-9) & (risk <= high + 1e-9) & (high <= 1)).all()
