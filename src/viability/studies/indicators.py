"""How reliably each indicator signals a true long-term decline: ROC analysis on simulated sockeye.

References
----------
d'Eon-Eggertson et al., "Reliable identification of declining populations in an uncertain world", supporting
information, parts A, C and D.
"""

from collections.abc import Iterator
from functools import cache, partial
from itertools import product

import numpy as np
import polars as pl

from viability._base.errors import ViabilityError
from viability._base.jobs import Spread, one_by_one
from viability._settings import Settings
from viability.methods.indicators import N_INDICATORS, declines
from viability.methods.robust_line import robust_line
from viability.methods.series import Bools, Floats, Series
from viability.studies.simulators.sockeye import GENERATION_YEARS, Ricker, sockeye_logs

THRESHOLDS = np.arange(101) / 100
_END_YEARS, _EVALUATED_YEARS = 12, 52
_VARIED: dict[str, tuple[float, ...]] = {
    "productivity": (1, 1.4, 1.8),
    "capacity": (100_000, 200_000, 400_000),
    "true_decline": (0.3, 0.5, 0.7, 0.9),
}
_CONDITION = ("process_variance", "counting_variance", "autocorrelation")


def indicator_study(settings: Settings, spread: Spread = one_by_one) -> Iterator[dict[str, pl.DataFrame]]:
    plan = settings.indicator_study
    conditions = product(plan.process_variances, plan.counting_variances, plan.autocorrelations)
    jobs = [partial(_condition, *condition, settings) for condition in conditions]
    return spread("Simulating conditions", [*jobs, partial(_sensitivity, settings)])


def _last_generation(logs: Floats, last: int) -> float:
    """Its mean abundance, on a robust line through the twelve years that end with it."""
    slope, level = robust_line(logs, last - _END_YEARS + 1, last, 1)
    return float(np.logaddexp.reduce(level - slope * np.arange(GENERATION_YEARS)))


def error_rates(values: Floats, is_declining: Bools) -> tuple[Floats, Floats]:
    """False-positive and false-negative rates at each threshold. ``values`` has a row for each stock."""

    def share_above(sample: Floats) -> Floats:
        ordered = np.sort(sample[~np.isnan(sample)])
        return np.asarray(1 - np.searchsorted(ordered, THRESHOLDS, side="right") / len(ordered))

    return share_above(values[~is_declining]), 1 - share_above(values[is_declining])


def area_under_curve(false_positive: Floats, false_negative: Floats) -> float:
    """The curve is closed at both corners, which no threshold from 0 to 100% need reach."""
    return float(np.trapezoid([0, *(1 - false_negative[::-1]), 1], [0, *false_positive[::-1], 1]))


def _simulated(noise: tuple[float, float, float], ricker: Ricker, settings: Settings) -> tuple[Floats, Floats]:
    """Each stock's true log change, and its indicators by year."""
    size, n_years = settings.indicator_study.replicates, _EVALUATED_YEARS + 2 * _END_YEARS
    true, counted = sockeye_logs(size, n_years, *noise, settings.seed, ricker)
    change = np.array([_last_generation(logs, n_years - 1) - _last_generation(logs, _END_YEARS - 1) for logs in true])
    series = Series.of(*np.exp(counted[:, _END_YEARS:-_END_YEARS]), generation_years=GENERATION_YEARS)
    return change, declines(series).reshape(size, _EVALUATED_YEARS, N_INDICATORS)


def _rates(values: Floats, is_declining: Bools) -> Floats:
    return np.array([error_rates(values[:, :, column], is_declining) for column in range(N_INDICATORS)])


def _ricker_of(settings: Settings) -> Ricker:
    return Ricker(**settings.indicator_study.model_dump(include=set(Ricker._fields)))


def _sensitivity(settings: Settings) -> dict[str, pl.DataFrame]:
    """The paper's Figures S3 and S4. Productive stocks seldom lose 90%, so there the boundary is their mean loss."""
    plan, usual = settings.indicator_study, _ricker_of(settings)
    noise = min(plan.process_variances), min(plan.counting_variances), min(plan.autocorrelations, key=abs)
    simulated, rows = cache(lambda ricker: _simulated(noise, ricker, settings)), []
    for parameter, value in ((name, value) for name, values in _VARIED.items() for value in values):
        is_boundary = parameter == "true_decline"
        change, values = simulated(usual if is_boundary else usual._replace(**{parameter: value}))
        boundary = value if is_boundary else float(-np.expm1(change).mean())
        is_declining = change < np.log1p(-boundary)
        head = {"parameter": parameter, "parameter_value": float(value), "true_decline": boundary}
        head |= {"n_stocks": plan.replicates, "n_declining": int(is_declining.sum())}
        has_curve = is_declining.any() and not is_declining.all()
        areas = np.array([area_under_curve(*each) for each in _rates(values, is_declining)]) if has_curve else None
        for column in range(N_INDICATORS):
            found = {} if areas is None else {"auc": areas[column], "auc_rank": 1 + int((areas > areas[column]).sum())}
            rows.append(head | {"indicator": column + 1, "auc": None, "auc_rank": None} | found)
    return {"indicator_study_sensitivity": pl.DataFrame(rows, infer_schema_length=None)}


def _condition(process: float, counting: float, autocorrelation: float, settings: Settings) -> dict[str, pl.DataFrame]:
    plan = settings.indicator_study
    change, values = _simulated((process, counting, autocorrelation), _ricker_of(settings), settings)
    is_declining = change < np.log1p(-plan.true_decline)
    if is_declining.all() or not is_declining.any():
        raise ViabilityError(
            f"With process variance {process:g}, {'all' if is_declining.any() else 'none'} of the simulated stocks "
            "decline, so there is no ROC curve. Raise --replicates, or change indicator_study.true_decline."
        )
    rates = _rates(values, is_declining)
    false_positive, false_negative = rates[:, 0], rates[:, 1]

    numbers = np.arange(1, N_INDICATORS + 1)
    areas = np.array([area_under_curve(*each) for each in rates])
    # The paper's choice: the threshold where the weighted rates are equal, and the indicator where they are lowest.
    worse = [np.maximum(weight * false_positive, false_negative) for weight in plan.weights]
    best = np.unravel_index([each.argmin() for each in worse], false_positive.shape)
    tables = {
        "indicator_study_auc": {
            "indicator": numbers,
            "auc": areas,
            "auc_rank": 1 + (areas[:, None] < areas).sum(axis=1),
            "n_stocks": plan.replicates,
            "n_declining": int(is_declining.sum()),
        },
        "indicator_study_rates": {
            "indicator": np.repeat(numbers, len(THRESHOLDS)),
            "threshold": np.tile(THRESHOLDS, N_INDICATORS),
            "false_positive_rate": false_positive.ravel(),
            "false_negative_rate": false_negative.ravel(),
        },
        "indicator_study_best": {
            "false_positive_weight": list(plan.weights),
            "indicator": numbers[best[0]],
            "threshold": THRESHOLDS[best[1]],
            "false_positive_rate": false_positive[best],
            "false_negative_rate": false_negative[best],
        },
    }
    condition = dict(zip(_CONDITION, (process, counting, autocorrelation), strict=True))
    return {name: pl.DataFrame(condition | columns) for name, columns in tables.items()}
