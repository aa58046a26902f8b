"""Our fits against the same models in statsmodels."""

import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl
from statsmodels.tsa.statespace.mlemodel import MLEModel
from statsmodels.tsa.statespace.structural import UnobservedComponents

from viability.methods import kalman
from viability.methods.blas import single_threaded_blas
from viability.methods.fits import Options
from viability.methods.multistock.likelihood import Counts
from viability.methods.multistock.search import Model, Search
from viability.methods.series import Series


def seconds(work, repeats=1):
    """The least time of several, since other processes can only add to it."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        with warnings.catch_warnings(action="ignore"):
            work()
        times.append(time.perf_counter() - start)
    return min(times)


def counts_by_esu(path, first, last):
    """For each ESU, stocks by years, with NaN for zeros and gaps."""
    rows = pl.read_csv(path, infer_schema_length=None).filter(
        pl.col("BROOD_YEAR").is_between(first, last), pl.col("NUMBER_OF_SPAWNERS") > 0
    )
    for esu in rows.partition_by("ESU"):
        stocks = esu.partition_by("COMMON_POPULATION_NAME", "RUN_TIMING")
        table = np.full((len(stocks), last - first + 1), np.nan)
        for row, stock in enumerate(stocks):
            table[row, stock["BROOD_YEAR"].to_numpy() - first] = stock["NUMBER_OF_SPAWNERS"]
        yield table


def kalman_fits(path, _):
    complete = [counts for table in counts_by_esu(path, 1995, 2014) for counts in table if (counts > 0).all()]
    many = Series.of(*complete * 1000)

    def theirs():
        for counts in complete:
            UnobservedComponents(np.log(counts), "local linear deterministic trend").fit(disp=False)

    def ours(_=None):
        kalman.fit(many, Options())

    with single_threaded_blas(), ThreadPoolExecutor(2) as pool:
        rounds = [(seconds(theirs) / len(complete), seconds(ours, 2) / len(many)) for _ in range(7)]
        baseline, own = np.min(rounds, axis=0)
        ways = (lambda: list(map(ours, range(4))), lambda: list(pool.map(ours, range(4))))
        gain = np.median([np.divide(*map(seconds, ways)) for _ in range(15)])
    yield (
        f"{len(complete)} 20-year series: {own * 1e6:.1f} microseconds a fit, statsmodels {baseline * 1e3:.1f} ms: "
        f"{baseline / own:,.0f} times as fast"
    )
    yield f"two threads are {gain:.2f} times as fast as one"


class StandardModel(MLEModel):
    """Starts, drifts, one process variance, one correlation and one non-process variance."""

    def __init__(self, logs):
        self.n = len(logs)
        super().__init__(logs.T, k_states=self.n)
        self["design"] = self["transition"] = self["selection"] = np.eye(self.n)
        firsts = [stock[~np.isnan(stock)][0] for stock in logs]
        self.start = np.array([*firsts, *np.zeros(self.n), np.log(0.05), 0.0, np.log(0.1)])

    @property
    def start_params(self):
        return self.start

    def update(self, params, **options):
        params, n = super().update(params, **options), self.n
        lowest = -1 / max(n - 1, 1)
        correlation = lowest + (1 - lowest) / (1 + np.exp(-params[-2]))
        process = np.exp(params[-3]) * (correlation + (1 - correlation) * np.eye(n))
        self["state_intercept"] = params[n : 2 * n, None]
        self["state_cov"], self["obs_cov"] = process, np.exp(params[-1]) * np.eye(n)
        self.ssm.initialize_known(params[:n] + params[n : 2 * n], process)


def multistock_fits(path, _):
    tables = [table[(table > 0).sum(axis=1) >= 5] for table in counts_by_esu(path, 1980, 2014)]
    esus = [np.log(table[:, (table > 0).any(axis=0).argmax() :]) for table in tables if len(table)]
    own_fits, their_fits = [], []

    def ours():
        own_fits[:] = [Search(Counts(logs)).best(Model(), False).log_likelihood for logs in esus]

    def theirs():
        for logs in esus:
            model = StandardModel(logs)
            their_fits.append(model.loglike(model.fit(disp=False, maxiter=500, maxfun=10**6, return_params=True)))

    def with_common_drift():
        for logs in esus:
            search = Search(Counts(logs))
            for model in (Model(), Model(drift_per_stock=False, shared_effect=(1.0,) * logs.shape[1])):
                search.best(model, False), search.best(model, True)

    with single_threaded_blas():
        own, both, baseline = seconds(ours, 5), seconds(with_common_drift, 3), seconds(theirs)
    lead = np.array(own_fits) - their_fits
    yield f"{len(esus)} ESUs: {own:.2f} s, statsmodels {baseline:.0f} s: {baseline / own:,.0f} times as fast"
    yield f"our log-likelihoods less its: {lead.min():.4f} to {lead.max():.4f}"
    yield f"standard and common-drift models, by both likelihoods: {both:.2f} s"
