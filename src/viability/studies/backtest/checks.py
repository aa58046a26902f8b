"""Do Dennis-Holmes estimates from adjoining periods differ as much as theory says, and no more?

References
----------
Holmes and Fagan (2002), Ecology 83: the t statistic of Eq. 5, and the F ratio that follows from Eq. 2.
"""

from collections.abc import Iterator

import numpy as np
import polars as pl
from scipy import stats

from viability._base.flags import Flag
from viability._base.reasons import Reason
from viability._base.rows import Row
from viability.methods.dennis_holmes import fit_without_interval, slope_df
from viability.methods.fits import Fits, Options
from viability.methods.flag_sets import have_any
from viability.methods.registry import METHODS
from viability.methods.series import Floats, Series
from viability.studies.backtest.windows import cut

SEGMENT_YEARS = (15, 20)
FEWEST_PAIRS = 10
# The formula for the degrees of freedom holds from 15 years. The paper gives this one for sums of 4 and lags up to 4.
_SHORT_YEARS, _SHORT_DF = 10, 1.42
_TREND_CLASSES = {"t_growing": (0.05, np.inf), "t_fluctuating": (-0.025, 0.025), "t_declining": (-1, -0.05)}
_COLUMNS = {
    "check_name": pl.String,
    **dict.fromkeys(("segment_years", "n_pairs", "n_pairs_floored"), pl.Int32),
    **dict.fromkeys(("degrees_of_freedom", "gamma", "ks_distance", "ks_p"), pl.Float64),
    **dict.fromkeys(("bias_factor", "ks_p_without_bias", "mean_t", "mean_t_p"), pl.Float64),
    "status": pl.String,
}


def check_table(whole: Series, options: Options) -> pl.DataFrame:
    lengths = [*SEGMENT_YEARS, *([_SHORT_YEARS] if options.running_sum_years == options.largest_lag == 4 else [])]
    return pl.DataFrame([row for years in lengths for row in _checks(whole, years, options)], schema=_COLUMNS)


def _fitted(segments: Series, years: int, options: Options) -> Fits:
    if years != _SHORT_YEARS:
        return METHODS["dennis_holmes"].fit(segments, options)
    return fit_without_interval(segments, options, fewest_years=years)


def _adjoining_fits(whole: Series, years: int, options: Options) -> tuple[Fits, Fits]:
    """The earlier and later segment of each pair. No count is in two pairs, and the latest are preferred."""
    starts = np.flatnonzero(~np.isnan(whole.counts + whole.shifted(whole.counts, years - 1)))
    fits = _fitted(cut(whole, starts, np.full(len(starts), years)), years, options)
    row_at = {int(starts[row]): row for row in np.flatnonzero(fits.reason == Reason.OK).tolist()}
    pairs, taken_from = [], len(whole.counts)
    for start in reversed(row_at):
        later = start + years
        if later + years <= taken_from and later in row_at and whole.owner[start] == whole.owner[later]:
            pairs.append((row_at[start], row_at[later]))
            taken_from = start
    first, second = np.array(pairs, np.int64).reshape(-1, 2).T
    return fits.take(first), fits.take(second)


def _checks(whole: Series, years: int, options: Options) -> Iterator[Row]:
    earlier, later = _adjoining_fits(whole, years, options)
    # With both variances at their floor, either statistic would measure only the floor.
    is_usable = ~have_any(earlier.flags & later.flags, Flag.PROCESS_VARIANCE_FLOORED)
    df = _SHORT_DF if years == _SHORT_YEARS else float(slope_df(np.array(years), options.running_sum_years))
    variance = (earlier.sigma2_process + later.sigma2_process) / (years - options.running_sum_years)
    t, growth = (earlier.mu - later.mu) / np.sqrt(variance), np.expm1((earlier.mu + later.mu) / 2)
    classes = {name: (low < growth) & (growth < high) for name, (low, high) in _TREND_CLASSES.items()}
    every = np.ones(len(t), bool)
    for name, is_in in ({"F": every} if years == _SHORT_YEARS else {"t": every, "F": every} | classes).items():
        chosen = is_in & is_usable
        row: Row = {"check_name": name, "segment_years": years, "degrees_of_freedom": df if name == "F" else 2 * df}
        row |= {"n_pairs": chosen.sum(), "n_pairs_floored": (is_in & ~is_usable).sum(), "status": "ok"}
        if chosen.sum() < FEWEST_PAIRS:
            yield row | {"status": "too_few_segments"}
        elif name == "F":
            yield row | _variance_check((later.sigma2_process / earlier.sigma2_process)[chosen], df)
        else:
            yield row | _growth_check(t[chosen], 2 * df)


def _variance_check(ratios: Floats, df: float) -> Row:
    bias = float(np.median(ratios))
    plain, scaled = (stats.kstest(ratios / factor, stats.f(df, df).cdf) for factor in (1, bias))
    return {
        "ks_distance": plain.statistic,
        "ks_p": plain.pvalue,
        "bias_factor": bias,
        "ks_p_without_bias": scaled.pvalue,
    }


def _growth_check(t: Floats, df: float) -> Row:
    if not (typical := float(np.median(np.abs(t)))):
        return {"status": "growth_rates_equal"}
    scale = float(stats.t.ppf(0.75, df)) / typical
    test = stats.kstest(t * scale, stats.t(df).cdf)
    of_mean = {"mean_t": t.mean(), "mean_t_p": stats.ttest_1samp(t, 0).pvalue if np.ptp(t) > 1e-9 else None}
    return {"gamma": scale**2, "ks_distance": test.statistic, "ks_p": test.pvalue} | of_mean
