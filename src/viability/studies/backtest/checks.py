"""Do Dennis-Holmes estimates from adjoining periods differ as much as theory says, and no more?

References
----------
Holmes and Fagan (2002), Ecology 83: the t statistic of Eq. 5, and the F ratio that follows from Eq. 2.
"""

from collections.abc import Iterator

import numpy as np
import polars as pl
from scipy import stats

from viability.methods.codes import Flag, Reason
from viability.methods.dennis_holmes import slope_df
from viability.methods.fits import Fits, Options
from viability.methods.registry import METHODS
from viability.methods.series import Series
from viability.studies.backtest.windows import cut

SEGMENT_YEARS = (15, 20)
FEWEST_PAIRS = 10
_COLUMNS = {
    "check_name": pl.String,
    **dict.fromkeys(("segment_years", "n_pairs", "n_pairs_floored"), pl.Int32),
    **dict.fromkeys(("degrees_of_freedom", "gamma", "ks_distance", "ks_p"), pl.Float64),
    "status": pl.String,
}


def check_table(whole: Series, options: Options) -> pl.DataFrame:
    rows = [row for years in SEGMENT_YEARS for row in _checks(whole, years, options)]
    return pl.DataFrame(rows, schema=_COLUMNS, orient="row")


def _adjoining_fits(whole: Series, years: int, options: Options) -> tuple[Fits, Fits]:
    """The earlier and later segment of each pair. No count is in two pairs, and the latest are preferred."""
    starts = np.flatnonzero(~np.isnan(whole.counts + whole.shifted(whole.counts, years - 1)))
    fits = METHODS["dennis_holmes"].fit(cut(whole, starts, np.full(len(starts), years)), options)
    row_at = {int(starts[row]): row for row in np.flatnonzero(fits.reason == Reason.OK).tolist()}
    pairs, taken_from = [], len(whole.counts)
    for start in reversed(row_at):
        later = start + years
        if later + years <= taken_from and later in row_at and whole.owner[start] == whole.owner[later]:
            pairs.append((row_at[start], row_at[later]))
            taken_from = start
    first, second = np.array(pairs, np.int64).reshape(-1, 2).T
    return fits.take(first), fits.take(second)


def _checks(whole: Series, years: int, options: Options) -> Iterator[tuple[object, ...]]:
    earlier, later = _adjoining_fits(whole, years, options)
    # With both variances at their floor, either statistic would measure only the floor.
    usable = np.flatnonzero(earlier.flags & later.flags & Flag.PROCESS_VARIANCE_FLOORED.value == 0)
    sizes = years, len(usable), len(earlier.mu) - len(usable)
    earlier, later = earlier.take(usable), later.take(usable)
    df = float(slope_df(np.array(years), options.running_sum_years))
    if len(usable) < FEWEST_PAIRS:
        yield "t", *sizes, 2 * df, None, None, None, "too_few_segments"
        yield "F", *sizes, df, None, None, None, "too_few_segments"
        return

    variance = (earlier.sigma2_process + later.sigma2_process) / (years - options.running_sum_years)
    t = (earlier.mu - later.mu) / np.sqrt(variance)
    if typical := float(np.median(np.abs(t))):
        scale = float(stats.t.ppf(0.75, 2 * df)) / typical
        test = stats.kstest(t * scale, stats.t(2 * df).cdf)
        yield "t", *sizes, 2 * df, scale**2, float(test.statistic), float(test.pvalue), "ok"
    else:
        yield "t", *sizes, 2 * df, None, None, None, "growth_rates_equal"
    test = stats.kstest(later.sigma2_process / earlier.sigma2_process, stats.f(df, df).cdf)
    yield "F", *sizes, df, None, float(test.statistic), float(test.pvalue), "ok"
