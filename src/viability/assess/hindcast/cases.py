"""What an assessment would have said in an earlier year, beside what then happened."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from viability._settings import Settings, with_changes
from viability._settings.values import period_years
from viability.assess.evidence.conclusions.trend import trend_rows
from viability.assess.evidence.models.groups import assess_groups
from viability.assess.evidence.trends.estimates import estimate_rows, fit_cases, method_options
from viability.assess.evidence.trends.forecasts import forecast, summed_panel
from viability.assess.evidence.trends.pooling import prior_known_in
from viability.assess.evidence.trends.risks import risk_rows
from viability.assess.evidence.trends.starts import starts_of
from viability.assess.futures import HORIZON
from viability.assess.hindcast.outcomes import Outcomes
from viability.assess.hindcast.outlook import FOLLOWED, range_cases, review_outlook_cases, what_followed
from viability.assess.hindcast.projection import projection_cases
from viability.assess.hindcast.quasi_extinction import quasi_extinction_cases
from viability.assess.review.priors import Priors
from viability.assess.review.risk import learned_risk_prior
from viability.assess.review.roster import populations_of
from viability.assess.series.panel import Panel
from viability.assess.series.populations import with_populations
from viability.assess.series.stock_panel import stock_panel
from viability.assess.series.windows import cut_windows
from viability.methods.fits import Options
from viability.methods.pooled import DEFAULT_PRIOR
from viability.methods.registry import METHODS
from viability.methods.series import Floats

CASES = pl.Schema(
    {
        **dict.fromkeys(("claim", "subset"), pl.String()),
        **dict.fromkeys(("unit_id", "origin_year", "horizon_years"), pl.Int64()),
        **dict.fromkeys(("threshold", "expected", "miss", "no_change_miss"), pl.Float64()),
        **dict.fromkeys(("occurred", "is_below_range"), pl.Boolean()),
    }
)


@dataclass(frozen=True)
class Hindcast:
    counts: pl.DataFrame
    whole: Panel
    """The same counts, up to the run's own as-of year."""
    settings: Settings
    is_full: bool
    """Whether groups and the projection are scored too."""
    outcomes: Outcomes | None = None
    """For the review's outlook and risk."""
    priors: Priors | None = None
    """For the same, in place of those learned as of each origin. They must not have been taught by these counts."""

    def cases(self, origin: int, claims: tuple[str, ...]) -> pl.DataFrame:
        """A row for each claim about each unit that was counted in the origin year and at the claim's horizon."""
        settings = _settings_as_of(self.settings, origin)
        then, options = stock_panel(self.counts, settings), method_options(settings)
        if "outlook" in claims or "pooled" in (settings.status.method, settings.status.fallback_method):
            options = replace(options, pooled_prior=prior_known_in(then, settings, origin))
        distinct = then.part(then.units.filter(pl.col("same_fish_as").is_null(), last_year=origin))
        parts: list[pl.DataFrame] = []
        if "outlook" in claims:
            stocks, outcomes = _followed(distinct, self._later(distinct.units["unit_id"], origin, HORIZON))
            if outcomes.height:
                parts += [*_outlook_cases(stocks, outcomes, "stocks", settings, options)]
                parts += _status_cases(stocks, outcomes, settings, options)
            if self.is_full:
                parts.append(projection_cases(distinct, self.whole, settings, origin, HORIZON))
                parts += self._group_cases(then, origin, settings, options)
        if "risk" in claims:
            later = self._later(distinct.units["unit_id"], origin, settings.risk.headline_horizon)
            stocks, outcomes = _followed(distinct, later)
            if outcomes.height:
                parts.append(_risk_cases(stocks, outcomes, settings, options))
        if self.outcomes and {"outlook", "quasi_extinction"} & set(claims):
            part = with_populations(then, settings)
            populations = populations_of(part, settings).populations
            priors = self.priors or Priors.for_all(learned_risk_prior(populations))
            if "outlook" in claims:
                parts.append(review_outlook_cases(populations, self.outcomes, priors, settings, origin))
            if "quasi_extinction" in claims:
                parts.append(quasi_extinction_cases(part.panel, populations, self.outcomes, priors, settings, origin))
        rows = pl.concat([pl.DataFrame(schema=CASES), *parts], how="diagonal_relaxed")
        return rows.with_columns(origin_year=origin).select(CASES.names()).cast(CASES)

    def _later(self, unit_ids: pl.Series, origin: int, horizon: int) -> Floats:
        whole = self.whole
        order = np.argsort(whole.unit_ids)
        rows = order[np.searchsorted(whole.unit_ids, unit_ids.to_numpy(), sorter=order)]
        return whole.table(whole.series.counts, rows, origin + np.arange(1, horizon + 1))

    def _group_cases(self, then: Panel, origin: int, settings: Settings, options: Options) -> Iterator[pl.DataFrame]:
        """A later sum is of the same members, in the years in which all of them were counted."""
        grouped = then.part(then.units.filter(pl.col("esu") != ""))
        if not grouped.units.height:
            return
        tables = assess_groups(grouped, settings, options)
        sums = summed_panel(grouped.units, tables, settings)
        members = tables["group_members"].filter("is_summed").group_by("unit_id").agg(pl.col("member_id").sort())
        # A group of one is its stock, and an ESU with one major group is that group.
        members = members.filter(pl.col("member_id").list.len() > 1).sort("unit_id").unique("member_id", keep="first")
        units = sums.units.filter(last_year=origin).join(members, on="unit_id", maintain_order="left")
        later = [self._later(ids, origin, HORIZON).sum(axis=0) for ids in units["member_id"]]
        groups, outcomes = _followed(sums.part(units.drop("member_id")), np.reshape(later, (-1, HORIZON)))
        if outcomes.height:
            yield from _outlook_cases(groups, outcomes, "groups", settings, options)


def _settings_as_of(settings: Settings, origin: int) -> Settings:
    """Only what the status needs. A status on a fixed period is tried on one as long that ends at the origin."""
    status, window = settings.status, settings.headline_window
    changes: dict[str, object] = {"windows.as_of": origin}
    if period := period_years(window):
        window, changes["windows.recent_years"] = "recent", max(period[1] - period[0] + 1, 2)
    changes |= {
        "review.year": None,
        "windows.use": [window],
        "status.window": window,
        "estimators.methods": list(dict.fromkeys((status.method, status.fallback_method))),
        "hatchery.effectiveness": [],
        "risk.decline_horizons": [],
        "risk.extinction_horizons": [],
        "risk.recovery_horizons": [],
    }
    return with_changes(settings, changes, "settings")


def _followed(panel: Panel, later: Floats) -> tuple[Panel, pl.DataFrame]:
    """The units whose later counts tell what became of their generation mean, and what did."""
    each = zip(panel.unit_ids, panel.series.split(panel.series.counts), later, panel.generation_sizes, strict=True)
    found = [
        (unit_id, *followed) for unit_id, past, ahead, size in each if (followed := what_followed(past, ahead, size))
    ]
    outcomes = pl.DataFrame(found, schema=FOLLOWED, orient="row")
    return panel.part(panel.units.join(outcomes, on="unit_id", how="semi", maintain_order="left")), outcomes


def _outlook_cases(
    panel: Panel, outcomes: pl.DataFrame, subset: str, settings: Settings, options: Options
) -> Iterator[pl.DataFrame]:
    ahead = forecast(panel, settings, options.pooled_prior or DEFAULT_PRIOR)
    rows = outcomes.with_columns(panel.units["recovery_target"], subset=pl.lit(subset), horizon_years=HORIZON)
    rows = rows.join(ahead.outlook, on="unit_id").join(ahead.halving, on="unit_id")
    now, later, fish = pl.col("now"), pl.col("later"), pl.lit(settings.risk.quasi_extinction_threshold)
    yield range_cases(rows)
    yield rows.with_columns(
        claim=pl.lit("outlook_halving"), threshold=0.5, expected="p_halved", occurred=later < now / 2
    )
    for name, limit, threshold in (("threshold", fish, fish), ("target", pl.col("recovery_target"), None)):
        yield (
            rows.filter(now >= limit)
            .with_columns(
                claim=pl.lit(f"outlook_under_{name}"),
                threshold=threshold,
                expected=f"outlook_p_under_{name}",
                occurred=later < limit,
            )
            .drop_nulls("expected")
        )


def _trends(panel: Panel, settings: Settings, options: Options, with_risk: bool) -> pl.DataFrame:
    """The status of each unit that has a trend, and the decline risk that goes with it."""
    windows = cut_windows(panel, settings)
    fits = [fit_cases(method, windows, options) for method in settings.estimators.methods or ()]
    trends = trend_rows(pl.concat(map(estimate_rows, fits)), settings)
    trends = trends.filter(pl.col("status").is_in(("declining", "uncertain", "growing")))
    if not with_risk:
        return trends
    starts, risks = starts_of(panel, windows), []
    for fitted in (each.usable(named=True) for each in fits):
        central = fitted.draw(options, settings.risk.draws) if METHODS[fitted.method].is_predictive else fitted.point
        risks.append(risk_rows(fitted, starts, central, None, settings))
    headline = pl.concat(risks).filter(metric="decline_within", threshold=settings.risk.decline_thresholds[0])
    return headline.join(trends, on=["unit_id", "method"], how="semi")


def _status_cases(panel: Panel, outcomes: pl.DataFrame, settings: Settings, options: Options) -> list[pl.DataFrame]:
    rows = (
        _trends(panel, settings, options, with_risk=False)
        .select("unit_id", subset="status")
        .join(outcomes, on="unit_id")
        .with_columns(claim=pl.lit("status"), horizon_years=HORIZON, occurred=pl.col("later") < pl.col("now"))
    )
    return [rows, rows.with_columns(subset=pl.lit("all"))]


def _risk_cases(panel: Panel, outcomes: pl.DataFrame, settings: Settings, options: Options) -> pl.DataFrame:
    return (
        _trends(panel, settings, options, with_risk=True)
        .select("unit_id", "threshold", "horizon_years", expected="probability")
        .join(outcomes, on="unit_id")
        .with_columns(
            claim=pl.lit("decline_risk"),
            subset=pl.lit("stocks"),
            occurred=pl.col("lowest") <= pl.col("threshold") * pl.col("now"),
        )
    )
