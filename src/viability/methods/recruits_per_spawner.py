"""Growth from how many adults each spawner leaves: mean ln(recruits / spawners) per generation.

References
----------
The revised white paper in the report of NOAA's 2003 workshop on population trends and extinction metrics.
"""

import numpy as np

from viability._base.flags import Flag
from viability._base.reasons import Reason
from viability.methods.fits import Fits, Options
from viability.methods.series import Series

FEWEST_BROODS = 5
RECENT_BROODS = 8


def fit(series: Series, options: Options) -> Fits:
    fits = Fits.blank(len(series))
    recruits = np.full(len(series.counts), np.nan) if series.recruits is None else series.recruits
    recruits = np.cumsum(recruits, axis=1)[:, -1] if recruits.ndim == 2 else recruits
    recruits = np.where(recruits == 0, options.replace_zeros or 0, recruits)
    log_ratios = np.log(np.where(recruits > 0, recruits, np.nan)) - series.logs
    complete = ~np.isnan(log_ratios)
    log_ratios[~complete] = 0
    size = series.total(complete)
    fits.reason[size < FEWEST_BROODS] = Reason.TOO_FEW_BROODS
    fits.flag(Flag.ZEROS_LEFT_OUT, series.total(recruits == 0) > 0)

    size = np.maximum(size, 2)
    mean = series.total(log_ratios) / size
    variance = series.total(np.where(complete, log_ratios - mean[series.owner], 0) ** 2) / (size - 1)
    fits.mu, fits.mu_se = mean / series.generation_years, np.sqrt(variance / size) / series.generation_years
    fits.mu_df = size - 1
    so_far = np.cumsum(complete)
    is_recent = complete & (so_far[series.offsets[1:] - 1][series.owner] - so_far < RECENT_BROODS)
    recent_mean = np.minimum(series.total(log_ratios * is_recent) / RECENT_BROODS, 700)
    fits.recent_recruits_per_spawner = np.where(size >= RECENT_BROODS, np.exp(recent_mean), np.nan)
    return fits.with_t_interval(series, options.confidence)
