"""The risks that follow from each fit."""

import numpy as np
import polars as pl

from viability._base.flags import Flag
from viability._settings import Settings
from viability.assess.estimates import Fitted, flag_text, numbers
from viability.assess.questions import Answers, Question, standard_questions
from viability.assess.starts import Starts
from viability.methods import dennis, outlook, wz
from viability.methods.draws import Draws
from viability.methods.flag_sets import FlagSets, flags_where
from viability.methods.registry import METHODS
from viability.methods.series import Floats, Ints

Answered = tuple[Ints, Question, FlagSets, dict[str, Floats]]


def horizon_column(horizons: Ints) -> pl.Series:
    """0 stands for no horizon."""
    return pl.Series("horizon_years", np.where(horizons > 0, horizons, np.nan), nan_to_null=True).cast(pl.Int32)


def answer_rows(keys: pl.DataFrame, answered: list[Answered]) -> pl.DataFrame:
    """One frame from, for each question, the rows of ``keys`` that it applies to, their flags and their values."""
    rows, questions, flags, values = zip(*answered, strict=True)
    metrics = pl.Series("metric", [question.metric for question in questions])
    horizons = np.concatenate([question.horizon for question in questions])
    return keys[np.concatenate(rows)].with_columns(
        metrics.gather(np.repeat(np.arange(len(rows)), list(map(len, rows)))),
        *numbers(threshold=np.concatenate([question.threshold for question in questions])),
        horizon_column(horizons),
        *numbers(**{name: np.concatenate([each[name] for each in values]) for name in values[0]}),
        flag_text(np.concatenate(flags)),
    )


def risk_rows(fitted: Fitted, starts: Starts, central: Draws, draws: Draws | None, settings: Settings) -> pl.DataFrame:
    """Each risk is averaged over ``central``. Without ``draws``, as for moving windows, only bare declines."""
    questions = standard_questions(starts.take(fitted.cases.window), settings, named=draws is not None)
    return answer_rows(fitted.keys, [_answered(question, fitted, central, draws, settings) for question in questions])


def _wz_risks(fitted: Fitted, chosen: Ints, question: Question, settings: Settings) -> Floats:
    """A hatchery correction has an error of its own, so the limits would no longer be exact."""
    results = np.full((3, len(chosen)), np.nan)
    if fitted.method in METHODS and (variance_of := METHODS[fitted.method].wz_variance):
        counted = np.flatnonzero(fitted.cases.keys["hatchery_effectiveness"].is_null().to_numpy()[chosen])
        fits, asked = fitted.fits.take(chosen[counted]), question.take(counted)
        series = fitted.cases.series.with_zeros_as(settings.estimators.replace_zeros)
        walk = fits.mu, variance_of(fits), fits.mu_df, dennis.years_spanned(series)[chosen[counted]]
        horizon = asked.horizon.astype(np.float64)
        results[:, counted] = wz.risk_with_interval(*walk, asked.distance, horizon, settings.confidence)
    return results


def _answered(asked: Question, fitted: Fitted, central: Draws, draws: Draws | None, settings: Settings) -> Answered:
    chosen, fits = asked.applies, fitted.fits
    question, seeds = asked.take(chosen), fitted.cases.seeds[chosen]
    probability = Answers(question, central.take(chosen), seeds, settings).mean()
    flags = fits.flags[chosen] | question.flags
    low = high = years = rise = unknown = np.full(len(chosen), np.nan)
    by_wz: Floats = np.full((3, len(chosen)), np.nan)
    if draws is not None:
        low, high = Answers(question, draws.take(chosen), seeds, settings).interval()
        is_outside = (probability < low - 0.005) | (probability > high + 0.005)
        flags |= flags_where({Flag.INTERVAL_STRETCHED: is_outside})
        low, high = np.minimum(low, probability), np.maximum(high, probability)
        if question.metric.endswith("_within"):
            walk = fits.mu[chosen], fits.sigma2_process[chosen], question.distance
            years = outlook.median_years(*walk)
            rise = outlook.rise_needed(*walk, question.horizon, settings.risk.acceptable_risk)
            by_wz = _wz_risks(fitted, chosen, question, settings)
    values = {
        "probability": probability,
        "probability_low": low,
        "probability_high": high,
        "start_count": unknown if question.metric.startswith("decline") else question.start,
        "median_years": years,
        "lambda_rise_needed": rise,
        **dict(zip(("wz_probability", "wz_low", "wz_high"), by_wz, strict=True)),
    }
    return chosen, question, flags, values
