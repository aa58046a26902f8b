"""The least-squares slope of log counts on year. Its interval ignores process variance."""

from dataclasses import dataclass

import numpy as np

from viability._base.flags import Flag
from viability.methods.fits import NO_VARIANCE, Fits, Options
from viability.methods.series import Floats, Series


@dataclass(frozen=True)
class Lines:
    slope: Floats
    slope_se: Floats
    residual_variance: Floats
    df: Floats


def straight_lines(series: Series, x: Floats, y: Floats) -> Lines:
    """Regress one flat yearly array on another within each series, over the years that have both."""
    known = ~np.isnan(x + y)
    size = series.total(known)
    with np.errstate(divide="ignore", invalid="ignore"):
        x, y = (np.where(known, z - (series.total(np.where(known, z, 0)) / size)[series.owner], 0) for z in (x, y))
        spread = series.total(x * x)
        slope = series.total(x * y) / spread
        variance = series.total((y - slope[series.owner] * x) ** 2) / (size - 2)
        variance = np.where(variance < NO_VARIANCE, 0.0, variance)
        return Lines(slope, np.sqrt(variance / spread), variance, size - 2)


def fit(series: Series, options: Options) -> Fits:
    lines, fits = straight_lines(series, series.years, series.logs), Fits.blank(len(series))
    fits.mu, fits.mu_se, fits.mu_df = lines.slope, lines.slope_se, lines.df
    fits.sigma2_nonprocess = lines.residual_variance
    fits.flag(Flag.INTERVAL_IGNORES_PROCESS_VARIANCE)
    return fits.with_t_interval(series, options.confidence)
