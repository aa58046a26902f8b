"""Every single-stock estimator, and the rules on zeros and minimum data that all of them share."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Literal

import numpy as np

from viability._base.flags import Flag
from viability._base.reasons import Reason
from viability.methods import (
    dennis,
    dennis_holmes,
    heyde_cohen,
    kalman,
    leslie,
    oear,
    pooled,
    recruits_per_spawner,
    regression,
    slope,
    trimmed,
)
from viability.methods.draws import Draws, Strata
from viability.methods.fits import Fits, Options
from viability.methods.series import Floats, Series


@dataclass(frozen=True)
class Method:
    _fit: Callable[[Series, Options], Fits]
    _draw: Callable[[Series, Fits, Options, Strata], Draws] | None = None
    keeps_zeros: bool = False
    takes: Literal["counts", "recruits", "recruits_by_age"] = "counts"
    is_predictive: bool = False
    """Whether a risk is its mean over the draws, rather than its value at the estimates."""
    has_moving_windows: bool = True
    has_data_support: bool = False
    wz_variance: Callable[[Fits], Floats] | None = None
    """The variance behind the w-z interval, for a method that has one."""

    @property
    def uses_recruits(self) -> bool:
        return self.takes != "counts"

    @property
    def gives_risks(self) -> bool:
        return self._draw is not None

    def fit(self, series: Series, options: Options) -> Fits:
        """Fit every series. One that cannot be fitted gets a reason, and NaN for every value."""
        fits = Fits.blank(len(series))
        fits.reason[series.total(series.counts > 0) < options.minimum_counts] = Reason.TOO_FEW_COUNTS
        fits.reason[series.total(series.counts >= 0) == 0] = Reason.NO_COUNTS
        enough = np.flatnonzero(fits.reason == Reason.OK)
        fits.put(enough, self._fit(self._as_used(series.take(enough), options), options))
        for field in fields(fits)[2:]:
            getattr(fits, field.name)[fits.reason != Reason.OK] = np.nan
        unreplaced = Flag.ZEROS_IN_SUMS if self.keeps_zeros else Flag.ZEROS_LEFT_OUT
        fits.flag(Flag.ZEROS_REPLACED if options.replace_zeros else unreplaced, series.total(series.counts == 0) > 0)
        return fits

    def draw(self, series: Series, fits: Fits, options: Options, strata: Strata) -> Draws:
        """Parameter draws for series that were all fitted."""
        if self._draw is None:
            raise TypeError("this method has no process variance to draw")
        return self._draw(self._as_used(series, options), fits, options, strata)

    def _as_used(self, series: Series, options: Options) -> Series:
        return series if self.keeps_zeros else series.with_zeros_as(options.replace_zeros)


METHODS = {
    "dennis": Method(dennis.fit, dennis.draw, wz_variance=dennis.likeliest_variance),
    "dennis_holmes": Method(dennis_holmes.fit, dennis_holmes.draw, keeps_zeros=True, has_data_support=True),
    "slope": Method(slope.fit, dennis_holmes.draw, keeps_zeros=True),
    "trimmed": Method(trimmed.fit, dennis_holmes.draw, keeps_zeros=True),
    "heyde_cohen": Method(heyde_cohen.fit, dennis.draw),
    "oear": Method(oear.fit, dennis.draw, has_moving_windows=False, wz_variance=attrgetter("sigma2_process")),
    "regression": Method(regression.fit),
    "kalman": Method(kalman.fit, kalman.draw),
    "kalman_reml": Method(kalman.fit_restricted, kalman.draw),
    "pooled": Method(pooled.fit, pooled.draw, is_predictive=True),
    "recruits_per_spawner": Method(recruits_per_spawner.fit, takes="recruits"),
    "leslie": Method(leslie.fit, takes="recruits_by_age"),
}
