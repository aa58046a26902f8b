"""Growth under Leslie matrices drawn at random from the stock's own brood years.

References
----------
Hinrichsen (2002), as summarised in the report of NOAA's 2003 workshop on population trends and extinction metrics.
"""

from functools import cache

import numpy as np

from viability._base.flags import Flag
from viability._base.reasons import Reason
from viability.methods.draws import scramble
from viability.methods.fits import Fits, Options
from viability.methods.recruits_per_spawner import FEWEST_BROODS
from viability.methods.series import Floats, Ints, Series

_YEARS = 480
_BLOCK_YEARS = 5


def fit(series: Series, options: Options) -> Fits:
    """The series' recruits have a column for each age from 1."""
    fits = Fits.blank(len(series))
    recruits = np.full((len(series.counts), 1), np.nan) if series.recruits is None else series.recruits
    totals = recruits.sum(axis=1)
    is_brood = (totals > 0) & (series.counts > 0)
    sizes = series.total(is_brood).astype(np.int64)
    fits.reason[sizes < FEWEST_BROODS] = Reason.TOO_FEW_BROODS
    fits.flag(Flag.ZEROS_LEFT_OUT, series.total(totals == 0) > 0)
    if len(chosen := np.flatnonzero(fits.reason == Reason.OK)):
        places = np.flatnonzero(is_brood & (fits.reason == Reason.OK)[series.owner])
        broods = Series(series.years[places], np.append(0, np.cumsum(sizes[chosen])), *np.zeros((2, len(chosen))))
        ratios = recruits[places] / series.counts[places, None]
        fits.mu[chosen], shares = _long_run_growth(broods, ratios)
        fits.mu_se[chosen], fits.mu_df[chosen] = _block_bootstrap(broods, shares)
    return fits.with_t_interval(series, options.confidence)


@cache
def _order(n_broods: int) -> Ints:
    """Shuffles of the broods, end to end: each is then drawn as often as any other."""
    rounds = -(-_YEARS // n_broods)
    return np.argsort(scramble(np.arange(rounds * n_broods), n_broods).reshape(rounds, -1), axis=1).ravel()[:_YEARS]


def _long_run_growth(broods: Series, ratios: Floats) -> tuple[Floats, Floats]:
    """Mu, and each brood's share in it: to first order, mu is their mean."""
    ages, mu = np.arange(1, ratios.shape[1] + 1), np.zeros(len(broods))
    for _ in range(8):  # the growth at which the broods' discounted recruits just replace them, in the mean log
        discounted = ratios * np.exp(-mu[broods.owner, None] * ages)
        logs = np.log(discounted.sum(axis=1))
        generation = broods.total((discounted * ages).sum(axis=1) / discounted.sum(axis=1)) / broods.lengths
        at, mu = mu, mu + broods.total(logs) / broods.lengths / generation
    shares = logs / generation[broods.owner]

    # With that growth taken out, the matrices are run to find what their variation adds.
    drawn = np.array([_order(size) for size in broods.lengths.tolist()]).T + broods.offsets[:-1]
    coming, log_size = np.ones((len(broods), len(ages))), np.zeros(len(broods))
    for year, chosen in enumerate(drawn):
        young = coming[:, :1] * discounted[chosen]
        young[:, :-1] += coming[:, 1:]
        coming = young
        if year % 8 == 7:
            size = coming.mean(axis=1)
            coming, log_size = coming / size[:, None], log_size + np.log(size)
    unevenness = np.cumsum(shares[drawn], axis=0)[-1] / _YEARS - broods.total(shares) / broods.lengths
    # With one age the lines never mix, so variation adds nothing, and the run would only follow the luckiest line.
    n_ages = sum(broods.total(of_age > 0) > 0 for of_age in ratios.T)
    return np.where(n_ages == 1, mu, at + log_size / _YEARS - unevenness), shares


def _block_bootstrap(broods: Series, shares: Floats) -> tuple[Floats, Floats]:
    """The standard error of their mean over every resampling of blocks of years, and its degrees of freedom.

    Blocks, because neighbouring broods share the same years at sea.
    """
    n = broods.lengths
    block = np.minimum(np.maximum(_BLOCK_YEARS, n // 4), n // 2)
    centred = shares - (broods.total(shares) / n)[broods.owner]
    variance = broods.total(centred**2)
    for lag in range(1, block.max()):
        variance += (
            2 * np.maximum(1 - lag / block, 0) * broods.total(np.nan_to_num(centred * broods.shifted(centred, lag)))
        )
    return np.sqrt(np.maximum(variance, 0) / (n * (n - block))), 1.5 * (n / block - 1)
