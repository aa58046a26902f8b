"""How often the step model wins on AICc, with and without a regime shift."""

import numpy as np

from tests.support.counts import correlated_logs
from viability._settings.multistock import MultistockSettings
from viability.assess.evidence.models.multistock.fitting import fit_together
from viability.methods.blas import single_threaded_blas

YEARS, REPEATS = np.arange(1980, 2015), 200
SETTINGS = MultistockSettings(alternatives=["step"], step_years=[1998])


def advantage(seed, step):
    logs = correlated_logs(seed, 10, len(YEARS), 0.6, 0.1**0.5, 0.2**0.5, np.where(YEARS > 1998, step, 0))
    standard, stepped = fit_together(np.arange(10), YEARS, np.exp(logs), SETTINGS)[1]
    return standard["aicc"] - stepped["aicc"]


def step_power(*_):
    with single_threaded_blas():
        for step in (0, -0.1, -0.2, -0.3):
            leads = np.array([advantage(seed, step) for seed in range(REPEATS)])
            yield (f"step {step:4}: lower AICc {(leads > 0).mean():.0%}, lower by over 2 {(leads > 2).mean():.0%}")


def richer_models(*_):
    """How often each is preferred when the standard model is true."""
    settings = MultistockSettings(
        alternatives=["step_per_stock", "year_effects", "correlation_per_pair"], step_years=[1998]
    )
    wins = []
    with single_threaded_blas():
        for seed in range(50):
            logs = correlated_logs(seed, 10, len(YEARS), 0.6, 0.1**0.5, 0.2**0.5)
            standard, *others = fit_together(np.arange(10), YEARS, np.exp(logs), settings)[1]
            wins.append([*(row["aicc"] < standard["aicc"] for row in others), others[0]["steps_p"] < 0.05])
    for name, share in zip([*settings.alternatives, "steps_p under 0.05"], np.mean(wins, axis=0), strict=True):
        yield f"{name}: {share:.0%}"
