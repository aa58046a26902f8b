"""Each stock's brood table."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from viability._base.tidy import AGES
from viability._settings import Settings
from viability.assess.series.generation import with_usable_ages
from viability.assess.series.panel import Panel, floats
from viability.methods import hatchery
from viability.methods.recruitment.broods import rebuilt_recruits, wild_run
from viability.methods.series import Bools, Floats

_YEARS_BEYOND_MEAN_AGE = 3
_ROUNDED_SHARES = 0.001  # agencies use shares that are this near a sum of 1 as they stand
_NEARLY_ALL_WILD = 0.9


@dataclass(frozen=True)
class Ages:
    """By year of the panel."""

    shares: Floats
    are_means: Bools


def sampled_ages(panel: Panel, slack: float = 0) -> Floats:
    """Each year's age shares. NaN in a year without a usable sample."""
    shares = with_usable_ages(panel.yearly_rows.select(AGES), slack)
    yearly = np.column_stack([floats(share) for share in shares])
    return np.where(panel.units["ages_distrusted"].to_numpy()[panel.series.owner, None], np.nan, yearly)


def ages_of(panel: Panel, slack: float = 0) -> Ages:
    """Each year's age shares. A year without a usable sample takes the stock's mean shares, or its ESU's."""
    owner, yearly = panel.series.owner, sampled_ages(panel, slack)
    lacks_ages = np.isnan(yearly[:, 0])
    means = np.column_stack([floats(panel.units[age]) for age in AGES])
    return Ages(np.where(lacks_ages[:, None], means[owner], yearly), lacks_ages)


def recruits_of(panel: Panel, returns: Floats, ages: Ages, as_of: int | None) -> tuple[Floats, Floats]:
    """Each brood's recruits, as given or else rebuilt from ``returns``, and the years until they have all returned."""
    series, given = panel.series, panel.yearly(pl.col("recruits"))
    if as_of is not None:  # a brood's recruits are counted years after it
        given[panel.years + np.ceil(series.generation_years)[series.owner] + _YEARS_BEYOND_MEAN_AGE > as_of] = np.nan
    is_given = (series.total(given >= 0) > 0)[series.owner]
    rebuilt, wait = rebuilt_recruits(series, returns, ages.shares)
    return np.where(is_given, given, rebuilt), np.where(is_given, 0, wait)


def wild_shares_of(panel: Panel) -> tuple[Floats, Bools]:
    """By year, and whether each stock's are known. Without any sign of hatchery fish, all are taken as wild.

    A few shares that show hatchery fish are not carried beyond their own years, which would invent productivity.
    """
    series, known = panel.series, panel.shares_for(0)
    n_known, total = series.total(known >= 0), series.total(np.nan_to_num(known))
    has_enough = hatchery.has_enough_shares(series, known)
    has_hatchery = (total < _NEARLY_ALL_WILD * n_known) & ((n_known > 1) | (total > 0))
    so_far: Floats = np.cumsum(known >= 0) - np.concatenate(([0], np.cumsum(n_known)))[series.owner]
    is_among_known = (known >= 0) | ((so_far > 0) & (so_far < n_known[series.owner]))
    filled, is_known = hatchery.filled_shares(series, known), has_enough | has_hatchery
    shares = np.where(has_enough[series.owner] | is_among_known, filled, np.nan)
    return np.where(is_known[series.owner], shares, 1.0), is_known


def runs_of(panel: Panel, wild_shares: Floats) -> tuple[Floats, Floats]:
    """The wild run and its harvest rate, by year. A column of catches that are all zero is taken as unfilled."""
    series, catch = panel.series, panel.yearly(pl.col("catch"))
    catch[~((series.total(catch > 0) > 0) & ~panel.is_index)[series.owner]] = np.nan
    others = (panel.yearly(pl.col(name)) for name in ("harvest_rate", "wild_broodstock"))
    return wild_run(series.counts * wild_shares, catch, *others)


@dataclass(frozen=True)
class BroodTable:
    """Arrays by year of the panel, and then by stock."""

    panel: Panel
    wild_shares: Floats
    run: Floats
    harvest_rate: Floats
    recruits: Floats
    wait: Floats
    ages: Ages
    has_wild_shares: Bools
    includes_catch: Bools

    @classmethod
    def of(cls, panel: Panel, settings: Settings) -> "BroodTable":
        series, ages, as_of = panel.series, ages_of(panel, _ROUNDED_SHARES), settings.windows.as_of
        is_pink = panel.units["is_salmon"].to_numpy() & (series.generation_years == 2)  # which all return at 2
        ages.shares[np.isnan(ages.shares[:, 0]) & is_pink[series.owner]] = np.eye(len(AGES))[1]
        shares, has_shares = wild_shares_of(panel)
        run, harvest_rate = runs_of(panel, shares)
        escaped = series.counts * shares + np.nan_to_num(panel.yearly(pl.col("wild_broodstock")))
        (before, wait), (after, _) = (recruits_of(panel, returns, ages, as_of) for returns in (run, escaped))
        n_before, n_after = (series.total((recruits > 0) & (series.counts > 0)) for recruits in (before, after))
        # A stock is never fitted partly before its fishery and partly after.
        includes_catch = n_before >= np.clip(n_after, 1, settings.recruitment.minimum_broods)
        recruits = np.where(includes_catch[series.owner], before, after)
        return cls(panel, shares, run, harvest_rate, recruits, wait, ages, has_shares, includes_catch)
