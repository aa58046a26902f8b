"""Did growth change across the region at once? The mean t statistic between adjoining periods, year by year.

References
----------
Holmes's Figure 7 in the report of NOAA's 2003 workshop, whose sign is kept.
"""

import numpy as np
import polars as pl
from scipy.special import stdtrit

from viability._base.flags import Flag
from viability._base.reasons import Reason
from viability.assess.series.panel import Panel
from viability.methods.fits import Options
from viability.methods.flag_sets import have_any
from viability.methods.registry import METHODS
from viability.studies.backtest.windows import cut

PERIOD_YEARS = 15
FEWEST_STOCKS = 5


def regime_table(panel: Panel, options: Options) -> pl.DataFrame:
    whole = panel.series
    starts = np.flatnonzero(~np.isnan(whole.counts + whole.shifted(whole.counts, PERIOD_YEARS - 1)))
    fits = METHODS["dennis_holmes"].fit(cut(whole, starts, np.full(len(starts), PERIOD_YEARS)), options)
    periods = pl.DataFrame(
        {
            "stock": whole.owner[starts],
            "year": panel.years[starts],
            "mu": fits.mu,
            "variance": fits.sigma2_process / (PERIOD_YEARS - options.running_sum_years),
            "is_floored": have_any(fits.flags, Flag.PROCESS_VARIANCE_FLOORED),
        }
    ).filter(fits.reason == Reason.OK)
    earlier = periods.with_columns(pl.col("year") + PERIOD_YEARS)
    t = (pl.col("mu") - pl.col("mu_before")) / (pl.col("variance") + pl.col("variance_before")).sqrt()
    years = (
        periods.join(earlier, on=["stock", "year"], suffix="_before", maintain_order="left")
        .filter(~(pl.col("is_floored") & pl.col("is_floored_before")))  # t would measure only the floor
        .group_by(pl.col("year").cast(pl.Int32))
        .agg(n_stocks=pl.len().cast(pl.Int32), mean_t=t.mean(), error=t.std() / pl.len().sqrt())
        .filter(pl.col("n_stocks") >= FEWEST_STOCKS)
        .sort("year")
    )
    half_width = years["error"] * pl.Series(stdtrit(years["n_stocks"].to_numpy() - 1.0, 0.975))
    return years.drop("error").with_columns(chance_low=-half_width, chance_high=half_width)
