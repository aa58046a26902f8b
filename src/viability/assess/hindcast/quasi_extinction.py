"""The risk of quasi-extinction that a review would have given in an earlier year, beside what then happened."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from viability._settings import Settings
from viability.assess.review.population import Basis, Population
from viability.assess.review.risk import is_quasi_extinct, learned_risk_prior, risks_of
from viability.assess.review.roster import populations_of
from viability.assess.series.panel import Panel
from viability.assess.series.populations import with_populations
from viability.assess.series.windows import cut_windows
from viability.assess.trends.estimates import fit_cases, method_options
from viability.assess.trends.risk_events import Chances, RiskEvent
from viability.assess.trends.starts import starts_of
from viability.methods.quasi_extinction import YEARS_RUNNING

HORIZONS = (10, 25)
_COUNTED_SHARE = 0.8  # of the years that follow, since a gap can hide a run of low ones
_Key = tuple[int | None, Basis, int]


def _key(population: Population) -> _Key:
    """Series with one key are of the same fish on the same scale, whatever was learned of them later."""
    reference = population.surveys[0].stock_id if population.surveys else population.unit_id
    return reference, population.basis, int(population.years[0]) % population.step


@dataclass(frozen=True)
class Outcomes:
    """The whole of each series that an earlier review may have rested on."""

    series: dict[_Key, Population]

    @classmethod
    def of(cls, whole: Panel, settings: Settings) -> Self:
        # Before its wild shares were known, a population's risk was of all its fish.
        of_all_fish = Panel(whole.units, whole.counts.with_columns(frac_wild=pl.lit(None, pl.Float64)))
        rosters = (populations_of(with_populations(panel, settings), settings) for panel in (of_all_fish, whole))
        every = (each for roster in rosters for one in roster.populations for each in (one, *one.alternatives))
        return cls({_key(each): each for each in every if each.last_year})

    def occurred(self, then: Population, horizon: int, threshold: float) -> bool | None:
        """None unless it was counted until the horizon, which must hold whether or not its fish went."""
        later, origin = self.series.get(_key(then)), then.years[-1]
        if later is None or (later.last_year or 0) < origin + horizon // then.step * then.step:
            return None
        ahead = later.counted[(later.years > origin) & (later.years <= origin + horizon)]
        if (ahead >= 0).mean() < _COUNTED_SHARE:
            return None
        is_low = np.concatenate([then.counted[1 - YEARS_RUNNING :], ahead]) <= threshold
        return bool(np.lib.stride_tricks.sliding_window_view(is_low, YEARS_RUNNING).all(axis=1).any())


def quasi_extinction_cases(then: Panel, outcomes: Outcomes, settings: Settings, origin: int) -> pl.DataFrame:
    """A row for each method, on the cases that both can judge. ``then`` and ``settings`` are as of the origin."""
    threshold, part = settings.risk.quasi_extinction_threshold, with_populations(then, settings)
    populations = populations_of(part, settings).populations
    followed = [
        (each, events)
        for each in populations
        if each.last_year == origin and each.basis != Basis.INDEX and not is_quasi_extinct(each, threshold)
        if (events := [outcomes.occurred(each, years, threshold) for years in HORIZONS]) != [None] * len(HORIZONS)
    ]
    if not followed:
        return pl.DataFrame()
    chosen = [each for each, _ in followed]
    risks = risks_of(chosen, learned_risk_prior(populations), settings, HORIZONS)
    rows = pl.DataFrame(
        [
            (each.names.population_id, each.unit_id, years, event, risk)
            for (each, events), own_risks in zip(followed, risks.tolist(), strict=True)
            for years, event, risk in zip(HORIZONS, events, own_risks, strict=True)
        ],
        {"id": pl.Int64, "unit_id": pl.Int64, "horizon_years": pl.Int64, "occurred": pl.Boolean, "gompertz": float},
        orient="row",
    )
    panel = part.panel.part(part.panel.units.join(rows, on="unit_id", how="semi", maintain_order="left"))
    return (
        rows.join(_dennis_holmes_risks(panel, settings), on=["unit_id", "horizon_years"])
        .fill_nan(None)
        .drop_nulls()
        .with_columns(unit_id="id", claim=pl.lit("quasi_extinction"), threshold=threshold)
        .unpivot(
            ["gompertz", "dennis_holmes"],
            index=["claim", "unit_id", "horizon_years", "threshold", "occurred"],
            variable_name="subset",
            value_name="expected",
        )
    )


def _dennis_holmes_risks(panel: Panel, settings: Settings) -> pl.DataFrame:
    """As the view of risks gives them, for the one window of the settings."""
    windows = cut_windows(panel, settings)
    fitted = fit_cases("dennis_holmes", windows, method_options(settings)).usable(named=True)
    starts, parts = starts_of(panel, windows).take(fitted.cases.window), []
    for years in HORIZONS:
        event = RiskEvent.about(starts, "quasi_extinction", settings.risk.quasi_extinction_threshold, years)
        rows = event.applies
        risks = Chances(event.take(rows), fitted.point.take(rows), fitted.cases.seeds[rows], settings).mean()
        parts.append(fitted.keys[rows].select("unit_id", horizon_years=pl.lit(years, pl.Int64), dennis_holmes=risks))
    return pl.concat(parts)
