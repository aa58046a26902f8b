"""Fit one ESU's window: the standard model, and the alternatives to rank beside it."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from viability._base.flags import Flag, flag_codes
from viability._settings.multistock import MultistockSettings
from viability.assess.evidence.models.multistock.terms import terms_of
from viability.methods.multistock import effects, factor, unequal
from viability.methods.multistock.likelihood import Counts
from viability.methods.multistock.search import MOST_SHARED, Model, Peak, Search
from viability.methods.multistock.standard import logged, peak_alone, search_of
from viability.methods.multistock.states import States, smooth
from viability.methods.multistock.weighed_search import WeighedSearch
from viability.methods.series import Bools, Floats, Ints

_YEARS_EACH_SIDE = 5
_NO_SCATTER = 1e-12
_NO_WALK = 2e-3  # process over non-process variance


@dataclass(frozen=True)
class Joint:
    """The model that estimates, states and risks come from."""

    stocks: Ints
    """Rows in the panel."""
    years: Ints
    peak: Peak
    states: States
    n_counted_years: int
    common_drift: Peak | None = None
    flags: int = 0
    extra_noise: Floats | float = 0.0
    """How far each stock's mean known error is above that of all counts."""

    @property
    def df(self) -> float:
        """Degrees of freedom of a drift: counted years less 2, and at least 2. Correlated stocks add none."""
        return max(self.n_counted_years - 2.0, 2.0)


def fit_alone(row: int, years: Ints, counts: Floats, settings: MultistockSettings, errors: Floats) -> Joint:
    peak = peak_alone(counts, errors, settings.likelihood == "reml")
    states = smooth(logged(counts[None], errors[None]), peak)
    return Joint(np.array([row]), years, peak, states, int((counts > 0).sum()))


def fit_together(
    stocks: Ints, years: Ints, counts: Floats, settings: MultistockSettings, errors: Floats | None = None
) -> tuple[Joint, list[dict[str, Any]]]:
    search = search_of(counts, errors)
    logs = search.counts
    weighed = Flag.KNOWN_ERRORS.when(logs.errors is not None)
    common = Model(drift_per_stock=False, shared_effect=(1.0,) * len(years))
    peaks = {
        name: (search.best(model, False), search.best(model, True))
        for name, model in (("standard", Model()), ("common_drift", common))
    }
    chosen = int(settings.likelihood == "reml")
    states = [smooth(search.counts, peak) for peak in peaks["standard"]]
    n, can_correlate = len(stocks), search.counts.can_correlate
    joint = Joint(
        stocks,
        years,
        peaks["standard"][chosen],
        states[chosen],
        int((counts > 0).any(axis=0).sum()),
        peaks["common_drift"][chosen],
        Flag.CORRELATION_UNKNOWN.when(n > 1 and not can_correlate) | weighed,
        0.0 if logs.errors is None else np.nanmean(logs.errors, axis=1) - logs.mean_error,
    )

    n_variances = 2 + can_correlate
    rows = [_row("standard", 2 * n + n_variances, *peaks["standard"], [each.mu.mean() for each in states])]
    if "common_drift" in settings.alternatives and n > 1:
        drifts = [peak.effect for peak in peaks["common_drift"]]
        rows.append(_row("common_drift", n + 1 + n_variances, *peaks["common_drift"], drifts))
    rows += _alternatives(search, years, peaks["standard"], rows[0]["n_parameters"], settings)
    rows += _richer_models(search, years, peaks["standard"], settings)
    if not can_correlate:
        rows = [row | {"correlation": None, "reml_correlation": None} for row in rows]
    if weighed:
        rows = [row | {"flags": ",".join(filter(None, [row.get("flags"), flag_codes(weighed)]))} for row in rows]
    return joint, _ranked(rows, search.counts.n_counts)


def _alternatives(
    search: Search | WeighedSearch,
    years: Ints,
    standard: tuple[Peak, Peak],
    n_standard: int,
    settings: MultistockSettings,
) -> Iterator[dict[str, Any]]:
    n = search.counts.n_stocks
    if "no_correlation" in settings.alternatives and search.counts.can_correlate:
        yield _row("no_correlation", n_standard - 1, search.best(Model(is_correlated=False), False))
    for year in settings.step_years if "step" in settings.alternatives else ():
        if not _can_step(search.counts, years > year):
            yield {"model": f"step_{year}", "status": "too_few_years_on_one_side"}
            continue
        peak = search.best(Model(shared_effect=tuple((years > year).astype(float))), False)
        yield _row(f"step_{year}", n_standard + 1, peak) | {"step_mu": peak.effect, "step_mu_se": peak.effect_se}
    if "variances_per_stock" in settings.alternatives and n > 1:
        if obstacle := _obstacle(search.counts, standard, unequal.MOST_STOCKS):
            yield {"model": "variances_per_stock", "status": obstacle}
        else:
            found = asdict(unequal.best_unequal(search.counts, list(standard)))
            status = "ok" if found.pop("is_converged") else "not_converged"
            yield found | {"model": "variances_per_stock", "n_parameters": 4 * n + 1, "status": status}


def _can_step(counts: Counts, is_after: Bools) -> bool:
    """Whether some stock has enough counts on both sides of a step to tell it from its own drift."""
    sides = [(~np.isnan(counts.logs[:, side])).sum(axis=1) for side in (~is_after, is_after)]
    return bool(np.minimum(*sides).max() >= _YEARS_EACH_SIDE)


def _obstacle(counts: Counts, standard: tuple[Peak, Peak], most_stocks: float = math.inf) -> str | None:
    """The status code of what prevents fitting a model of correlation between the stocks, or None."""
    if not counts.can_correlate:
        return "too_few_years_in_common"
    if counts.n_stocks > most_stocks:
        return "too_many_stocks"
    return "no_scatter" if min(peak.scale for peak in standard) < _NO_SCATTER else None


def _richer_models(
    search: Search | WeighedSearch, years: Ints, standard: tuple[Peak, Peak], settings: MultistockSettings
) -> Iterator[dict[str, Any]]:
    """A row for each model of Hinrichsen (2002) that the settings ask for. A fitted one carries its ``terms``."""
    counts, chosen = search.counts, int(settings.likelihood == "reml")
    no_scatter = "no_scatter" if "no_scatter" in map(status_of, standard) else None

    def fitted(name: str, model: Model) -> tuple[dict[str, Any], tuple[Peak, Peak] | None]:
        n_parameters = model.n_effects(counts) + 2 + (model.is_correlated and counts.can_correlate)
        if counts.n_counts <= n_parameters + 1:
            return {"model": name, "status": "too_few_counts"}, None
        peaks = search.best(model, False), search.best(model, True)
        row = _row(name, n_parameters, *peaks, [math.nan] * 2)
        if not model.is_correlated:
            row |= {"correlation": None, "reml_correlation": None}
        return row, peaks if set(map(status_of, peaks)) == {"ok"} else None

    for year in settings.step_years if "step_per_stock" in settings.alternatives else ():
        name, first_after = f"step_per_stock_{year}", int((years <= year).sum())
        if not _can_step(counts, years > year):
            yield {"model": name, "status": "too_few_years_on_one_side"}
            continue
        row, peaks = fitted(name, Model(steps_from=first_after))
        if peaks:
            steps = effects.stock_steps(counts, peaks[chosen], first_after)
            row["steps_p"] = effects.steps_p(counts, peaks[1], first_after)
            row["terms"] = terms_of("step", *steps, member=np.arange(counts.n_stocks))
        yield row
    if "year_effects" in settings.alternatives and counts.n_stocks > 1:
        if obstacle := no_scatter or _obstacle(counts, standard):
            yield {"model": "year_effects", "status": obstacle}
        else:
            row, peaks = fitted("year_effects", Model(is_correlated=False, has_year_effects=True))
            if peaks:
                row["terms"] = terms_of("year_effect", *effects.year_effects(counts, peaks[chosen]), year=years)
            yield row
    if "correlation_per_pair" in settings.alternatives and counts.n_stocks >= factor.FEWEST_STOCKS:
        obstacle = no_scatter or _obstacle(counts, standard, unequal.MOST_STOCKS)
        yield {"model": "correlation_per_pair"} | (
            {"status": obstacle} if obstacle else _pairs(counts, standard, chosen)
        )


def _pairs(counts: Counts, standard: tuple[Peak, Peak], chosen: int) -> dict[str, Any]:
    pairs = np.nonzero(np.triu(counts.share_years, 1))
    peaks = [factor.best_factor(counts, list(standard), restricted) for restricted in (False, True)]
    row: dict[str, Any] = {"n_parameters": 3 * counts.n_stocks + 2, "log_likelihood": peaks[0].log_likelihood}
    row["status"] = "ok" if peaks[0].is_converged and peaks[chosen].is_converged else "not_converged"
    # Without process variance there is nothing to correlate, and the loadings stay wherever they were.
    has_walk = [peak.sigma2_process > _NO_WALK * peak.sigma2_nonprocess for peak in peaks]
    for prefix, peak, walks in zip(("", "reml_"), peaks, has_walk, strict=True):
        row |= {
            f"{prefix}sigma2_process": peak.sigma2_process,
            f"{prefix}sigma2_nonprocess": peak.sigma2_nonprocess,
            f"{prefix}correlation": peak.correlations[pairs].mean() if walks and len(pairs[0]) else None,
        }
    if row["status"] == "ok" and has_walk[chosen]:
        values = peaks[chosen].correlations[pairs]
        row["terms"] = terms_of("correlation", values, member=pairs[0], other_member=pairs[1])
    return row | {"flags": flag_codes(Flag.PROCESS_VARIANCE_ZERO.when(not has_walk[0]))}


def peak_flags(peak: Peak) -> int:
    """Flags for a fit on a boundary: a variance of 0, or a correlation of 1."""
    return (
        Flag.PROCESS_VARIANCE_ZERO.when(peak.sigma2_process == 0)
        | Flag.NONPROCESS_VARIANCE_ZERO.when(peak.sigma2_nonprocess == 0)
        | Flag.CORRELATION_AT_ONE.when(peak.own == 0 < peak.shared)
    )


def status_of(peak: Peak) -> str:
    if peak.scale < _NO_SCATTER or peak.shared >= 0.99 * MOST_SHARED:
        return "no_scatter"
    return "ok" if peak.is_converged else "not_converged"


def _row(
    model: str, n_parameters: int, peak: Peak, restricted: Peak | None = None, mean_mu: list[float] | None = None
) -> dict[str, Any]:
    row: dict[str, Any] = {"model": model, "n_parameters": n_parameters, "status": status_of(peak)}
    if row["status"] == "no_scatter":  # the likelihood has no maximum
        return row
    for prefix, each, mu in zip(("", "reml_"), (peak, restricted), mean_mu or (math.nan,), strict=False):
        if each is not None:
            row |= {
                prefix + name: getattr(each, name) for name in ("sigma2_process", "correlation", "sigma2_nonprocess")
            }
            row[f"{prefix}mean_mu"] = mu
    return row | {"log_likelihood": peak.log_likelihood, "flags": flag_codes(peak_flags(peak))}


def _ranked(rows: list[dict[str, Any]], n_counts: int) -> list[dict[str, Any]]:
    """The rows, ranked by AICc = -2 ln L + 2kn / (n - k - 1) for k parameters and n counts (Hurvich and Tsai 1989)."""
    for row in rows:
        if "log_likelihood" in row and (spare := n_counts - row["n_parameters"] - 1) > 0:
            row["aicc"] = -2 * row["log_likelihood"] + 2 * row["n_parameters"] * n_counts / spare
    ranked = sorted((row for row in rows if "aicc" in row), key=lambda row: row["aicc"])
    for rank, row in enumerate(ranked, 1):
        row |= {"aicc_rank": rank, "delta_aicc": row["aicc"] - ranked[0]["aicc"]}
    return [{"flags": "", **row, "n_counts": n_counts} for row in rows]
