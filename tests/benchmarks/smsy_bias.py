"""How counting error in spawners biases Smsy. Run with: python -m tests.benchmarks.smsy_bias"""

import numpy as np

from tests.support.spawners import broods_of, fished_ricker
from viability.methods.recruitment.benchmarks import benchmarks
from viability.methods.recruitment.curves import Curves
from viability.methods.recruitment.fitting import fit_all

N_STOCKS, PHI = 500, 0.3

if __name__ == "__main__":
    print("harvest    error  held  Smsy   alpha  beta")
    for harvest in ((0.2, 0.7), (0.6, 0.8)):
        truth = benchmarks(Curves("ricker", *np.array([[1.5], [1e-3], [0.5], [PHI]])), True)[0, 0]
        for error in (0, 0.15, 0.3):
            found = []
            for seed in range(N_STOCKS):
                spawners, _, recruits = fished_ricker(seed, phi=PHI, harvest=harvest)
                counted = spawners * np.exp(np.random.default_rng([seed, 1]).normal(0, error, len(spawners)))
                fit = next(fit for fit in fit_all(broods_of(counted, recruits), 256) if fit.model == "ricker_ar1")
                low, high = np.nanquantile(benchmarks(fit.draws, True)[0], [0.05, 0.95])
                ratios = benchmarks(fit.best, True)[0, 0] / truth, np.exp(fit.best.log_alpha[0] - 1.5)
                found.append((low < truth < high, *ratios, fit.best.beta[0] / 1e-3))
            held, biases = np.mean(found, axis=0)[0], np.nanmedian(found, axis=0)[1:] - 1
            print(f"{harvest} {error:<6} {held:.0%}   " + "  ".join(f"{bias:+5.0%}" for bias in biases))
