"""The risks that follow from each fit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from viability._settings import Settings
from viability.assess.estimates import Fitted, flag_text, numbers
from viability.methods.draws import Draws, Strata
from viability.methods.fits import Options
from viability.methods.registry import METHODS
from viability.methods.risk import Event, probabilities, quantile_of_sorted


@dataclass(frozen=True)
class Question:
    metric: str
    event: Event
    threshold: float
    horizon: int | None


def _questions(settings: Settings, named: bool) -> Iterator[Question]:
    risk = settings.risk
    horizons = sorted({risk.headline_horizon, *(risk.decline_horizons if named else ())})
    for threshold in risk.decline_thresholds:
        yield from (Question("decline_within", Event.FALLS_WITHIN, threshold, years) for years in horizons)
        yield from (Question("decline_at", Event.IS_BELOW_AT, threshold, years) for years in horizons)
        yield Question("decline_ever", Event.EVER_FALLS, threshold, None)


def risk_rows(every: Fitted, settings: Settings, options: Options) -> Iterator[pl.DataFrame]:
    method = METHODS[every.method]
    tail = (1 - settings.confidence) / 2
    for named in (True, False):
        fitted = every.usable(named)
        fits, cases = fitted.fits, fitted.cases
        point = Draws(fits.mu[:, None], fits.sigma2_process[:, None], fits.sigma2_nonprocess[:, None])
        draws = method.draw(cases.series, fits, options, Strata(cases.seeds, settings.risk.draws)) if named else None
        for question in _questions(settings, named):
            arguments = -math.log(question.threshold), question.horizon or 0
            probability = probabilities(question.event, point, *arguments)[:, 0]
            low = high = np.full(len(cases), np.nan)
            if draws is not None:
                ordered = np.sort(probabilities(question.event, draws, *arguments), axis=1)
                low = np.minimum(quantile_of_sorted(ordered, tail), probability)
                high = np.maximum(quantile_of_sorted(ordered, 1 - tail), probability)
            yield fitted.keys.with_columns(
                pl.lit(question.metric).alias("metric"),
                pl.lit(question.threshold, pl.Float64).alias("threshold"),
                pl.lit(question.horizon, pl.Int32).alias("horizon_years"),
                *numbers(probability=probability, probability_low=low, probability_high=high),
                flag_text(fits.flags),
            )
