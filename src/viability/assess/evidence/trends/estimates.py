"""Fit each method to the cases, and lay the fits out as rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from viability._base.reasons import Reason
from viability._settings import Settings
from viability.assess.columns import flag_text, growth_rate, numbers, reason_text
from viability.assess.series.windows import Cases
from viability.methods.draws import Draws, Strata
from viability.methods.fits import Fits, Options
from viability.methods.registry import METHODS
from viability.methods.series import Ints, Series


@dataclass(frozen=True)
class Fitted:
    method: str
    cases: Cases
    fits: Fits

    def take(self, chosen: Ints) -> "Fitted":
        return Fitted(self.method, self.cases.take(chosen), self.fits.take(chosen))

    def usable(self, named: bool) -> "Fitted":
        """The fits that succeeded, in the named windows or in the moving ones."""
        return self.take(np.flatnonzero((self.fits.reason == Reason.OK) & (self.cases.is_named == named)))

    def draw(self, options: Options, size: int) -> Draws:
        return METHODS[self.method].draw(self.cases.series, self.fits, options, Strata(self.cases.seeds, size))

    @cached_property
    def point(self) -> Draws:
        """The estimates, as a single draw."""
        fits = self.fits
        return Draws(fits.mu[:, None], fits.sigma2_process[:, None], np.nan_to_num(fits.sigma2_nonprocess)[:, None])

    @cached_property
    def keys(self) -> pl.DataFrame:
        return self.cases.keys.with_columns(method=pl.lit(self.method))


def method_options(settings: Settings) -> Options:
    return Options(confidence=settings.confidence, **settings.estimators.model_dump(exclude={"methods"}))


def fit_cases(method: str, cases: Cases, options: Options) -> Fitted:
    fits = Fits.blank(len(cases))
    fits.reason[:] = cases.reason
    possible = np.flatnonzero(cases.reason == Reason.OK)
    fits.put(possible, METHODS[method].fit(cases.series.take(possible), options))
    fits.flags |= cases.flags
    return Fitted(method, cases, fits)


def fit_columns(series: Series, fits: Fits) -> list[pl.Series]:
    return [
        pl.Series("n_years", series.lengths, dtype=pl.Int32),
        pl.Series("n_counts", series.total(series.counts >= 0)).cast(pl.Int32),
        *numbers(
            mu=fits.mu,
            mu_low=fits.mu_low,
            mu_high=fits.mu_high,
            mu_se=fits.mu_se,
            lambda_median=growth_rate(fits.mu),
            lambda_low=growth_rate(fits.mu_low),
            lambda_high=growth_rate(fits.mu_high),
            lambda_rise_to_one=np.maximum(growth_rate(-fits.mu) - 1, 0),
            p_declining=fits.p_declining,
            sigma2_process=fits.sigma2_process,
            sigma2_nonprocess=fits.sigma2_nonprocess,
            log_likelihood=fits.log_likelihood,
            recent_recruits_per_spawner=fits.recent_recruits_per_spawner,
        ),
        reason_text(fits.reason),
        flag_text(fits.flags),
    ]


def estimate_rows(fitted: Fitted) -> pl.DataFrame:
    return fitted.keys.with_columns(fit_columns(fitted.cases.series, fitted.fits))
