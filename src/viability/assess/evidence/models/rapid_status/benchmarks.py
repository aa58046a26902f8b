"""The lower and upper benchmarks of relative abundance: the user's own, or else from the stock's Ricker curve."""

from dataclasses import dataclass

import numpy as np

from viability._base.reasons import Reason
from viability._settings import Settings
from viability._settings.wsp import WspUnit
from viability.assess.evidence.models.recruitment.curve_rows import preferred_fit
from viability.assess.evidence.models.recruitment.stocks import stocks_in
from viability.assess.series.broods import BroodTable
from viability.assess.series.containment import matching_stocks
from viability.assess.series.panel import Panel
from viability.methods.blas import single_threaded_blas
from viability.methods.recruitment.benchmarks import benchmarks
from viability.methods.series import Floats

_SHARE_OF_S_MSY = 0.8


@dataclass(frozen=True)
class Benchmarks:
    values: Floats
    """Lower and upper. Both are NaN unless both are known."""
    draws: Floats
    """Draws of the lower and of the upper, a row each."""
    source: str | None = None
    note: str = ""

    @classmethod
    def none(cls, note: str = "") -> "Benchmarks":
        return cls(np.full(2, np.nan), np.full((2, 1), np.nan), note=note)


def log_sd(cv: Floats | float) -> Floats:
    """Standard deviation of the log of a lognormal variable: sqrt(ln(1 + cv^2))."""
    return np.asarray(np.sqrt(np.log1p(np.square(cv))))


def benchmarks_of(panel: Panel, entry: WspUnit, settings: Settings, random: np.random.Generator) -> Benchmarks:
    """The benchmarks of the panel's one stock: as given, or else Sgen and 80% of Smsy from its Ricker curve."""
    if not entry.relative_abundance:
        return Benchmarks.none()
    given, wanted = _given(panel, entry, settings), settings.wsp
    is_given = ~np.isnan(given)
    # Both come from one analysis, so they err together.
    draws = given[:, None] * np.exp(log_sd(wanted.benchmark_cv) * random.standard_normal(wanted.draws))
    if is_given.all():
        found = Benchmarks(given, draws, "given")
    elif entry.is_cyclic:
        return Benchmarks.none("The unit is cyclic, but its dominant line has no benchmarks.")
    elif not wanted.fitted_benchmarks:
        return Benchmarks.none("Only one benchmark is given, and both are needed." if is_given.any() else "")
    elif (fitted := _fitted(panel, settings, random)).source is None:
        return fitted
    else:
        values, draws = np.where(is_given, given, fitted.values), np.where(is_given[:, None], draws, fitted.draws)
        found = Benchmarks(values, draws, "partly_fitted" if is_given.any() else "fitted", fitted.note)
    lower, upper = found.values
    if lower > upper or (lower == upper and found.source != "given"):
        return Benchmarks.none(f"The benchmarks are not used: the lower, {lower:,.0f}, is not under {upper:,.0f}.")
    return found


def _given(panel: Panel, entry: WspUnit, settings: Settings) -> Floats:
    lower = upper = None
    for own in () if entry.is_cyclic else settings.stocks:
        if matching_stocks(panel.units, own).any():
            lower, upper = own.s_gen or lower, _SHARE_OF_S_MSY * own.s_msy if own.s_msy else upper
    return np.array([entry.lower_benchmark or lower or np.nan, entry.upper_benchmark or upper or np.nan])


def _fitted(panel: Panel, settings: Settings, random: np.random.Generator) -> Benchmarks:
    wanted = settings.recruitment
    stock = next(stocks_in(BroodTable.of(panel, settings), settings, "full", wanted.effectiveness[0]), None)
    if stock is None or stock.reason != Reason.OK:
        why = (Reason.TOO_FEW_BROODS if stock is None else stock.reason).name.lower().replace("_", " ")
        return Benchmarks.none(f"No benchmarks could be fitted: {why}.")
    if not stock.includes_catch:
        return Benchmarks.none("No benchmarks could be fitted: the catch is unknown.")
    with single_threaded_blas():
        fit = preferred_fit(stock)
    if fit is None or not len(viable := np.flatnonzero(fit.draws.log_alpha > 0)):
        return Benchmarks.none("No benchmarks could be fitted: the Ricker curve has no greatest yield.")
    best, drawn = (
        benchmarks(curves, wanted.bias_correction)[[1, 0]] * np.array([[1], [_SHARE_OF_S_MSY]])
        for curves in (fit.best, fit.draws.take(random.choice(viable, settings.wsp.draws)))
    )
    years = stock.broods.years
    note = (
        f"Fitted benchmarks (Sgen, 80% of Smsy) are from model {fit.model} on the whole record, broods "
        f"{years[0]}-{years[-1]}: earlier years are judged with hindsight, and no one has reviewed them."
    )
    return Benchmarks(best[:, 0], drawn, "fitted", note)
