"""A population's answers as of each of its years: what a review that ended then would have said of today's counts.

Only those that need no fitting are given. A test holds them to reviews that do end in earlier years.
"""

from math import ceil

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view

from viability._base.rows import Row
from viability._settings import Settings
from viability.assess.review.plans.level import AS_OF, KEY, OF
from viability.model.answers import (
    FEWEST_COUNTS,
    MOST_TIMES_GOAL,
    MOSTLY,
    NEARLY_ALL_WILD,
    RUN_OF_YEARS,
    trend_years,
    zero_stands_as,
)
from viability.model.identity import Basis, is_pink
from viability.model.totals import MOST_FILLED

YEAR, IS_LAST = "_year", "_is_last"
BEFORE_COUNTS = 0
"""The year of a population's row for the time before its first count."""
_ANSWERS = [
    "abundance",
    "goal",
    "goal_high",
    "has_goal",
    "share_of_goal",
    "last_year",
    "last_count",
    "n_counts",
    "wild_share",
    "is_current",
    "is_stale",
    "is_quasi_extinct",
    "goal_doubt",
    "review_year",
]
_FIXED = [
    "population_id",
    "esu",
    "mpg",
    "population",
    "run_timing",
    "species",
    "basis",
    "generation_years",
    "is_salmon",
    "reference_survey",
    "evidence_id",
    "has_exclusion",
    "may_have_goal",
    "cycle_years",
]
_OF_YEARS = [
    "year",
    "years_back",
    "counted",
    "is_rescaled",
    "is_extrapolated",
    "harvest_rate",
    "is_share_filled",
    "share_filled",
]
KNOWN_EACH_YEAR = frozenset([*_ANSWERS, *_FIXED, *_OF_YEARS])
"""Any other answer of ours would be hindsight."""
_DOUBTS = (
    "too few of its last years were counted",
    "its counts are of all fish, and some were from hatcheries",
    "it reaches its goal only by wild shares that were filled in from other years",
    "it is so many times its goal that the goal's units are in doubt",
)


def _windows(values: np.ndarray, size: int) -> np.ndarray:
    """For each step, the last so many values."""
    return sliding_window_view(np.concatenate([np.full(size - 1, np.nan), values]), size)


def _geometric_means(windows: np.ndarray, small: np.ndarray, cycle: int = 1) -> np.ndarray:
    """Of each row, with each line of a cycle weighing the same."""
    logs = np.log(np.where(windows == 0, small[:, None], windows)).reshape(len(windows), -1, cycle)
    n_counts = (~np.isnan(logs)).sum(axis=1)
    return np.asarray(np.exp((np.nansum(logs, axis=1) / np.where(n_counts, n_counts, np.nan)).mean(axis=1)))


def _abundance(counts: np.ndarray, small: np.ndarray, step: int, cycle: int, n_years: int) -> np.ndarray:
    size = cycle * max(round(n_years / cycle), 1) if cycle else ceil(max(n_years, 2 * step + 1) / step)
    spare = cycle or step - 1  # earlier counts, which stand in for missed ones
    windows = _windows(counts, size + spare).copy()
    is_missed = np.isnan(windows[:, spare : 2 * spare] if cycle else windows[:, windows.shape[1] - spare :])
    windows[:, :spare] = np.where(is_missed, windows[:, :spare], np.nan)
    return np.where((windows >= 0).sum(axis=1) >= FEWEST_COUNTS, _geometric_means(windows, small, cycle or 1), np.nan)


def _wild_shares(shares: np.ndarray, n_trend: int, n_recent: int) -> np.ndarray:
    windows = _windows(shares, n_trend)[:, ::-1]
    is_used = (windows >= 0) & (np.cumsum(windows >= 0, axis=1) <= n_recent)
    return np.asarray(
        np.where(is_used, windows, 0).sum(axis=1) / np.where(is_used.any(axis=1), is_used.sum(axis=1), np.nan)
    )


def _answers(row: Row, own: dict[str, np.ndarray], settings: Settings) -> dict[str, np.ndarray]:
    years, is_counted, n_years = own["year"], own["counted"] >= 0, settings.review.abundance_years
    counts = np.where(own["share_filled"] <= MOST_FILLED, own["counted"], np.nan)
    step = 2 if is_pink(row["is_salmon"], row["generation_years"]) and (np.diff(years) == 2).all() else 1
    is_index, is_total = row["basis"] == Basis.INDEX, row["basis"] == Basis.TOTAL
    smallest = np.fmin.accumulate(np.where(counts > 0, counts, np.nan))
    stated = settings.estimators.replace_zeros
    small = np.array([zero_stands_as(each, is_index, stated) for each in np.nan_to_num(smallest, nan=1).tolist()])
    latest, n_recent = np.maximum.accumulate(np.where(is_counted, np.arange(len(years)), 0)), ceil(n_years / step)
    shares = np.where(own["is_share_filled"] == 1, np.nan, own["wild_share"])
    n_trend = ceil(trend_years(row["generation_years"] or 1, settings.review.trend_years) / step)
    wild_share, abundance = (
        _wild_shares(shares, n_trend, n_recent),
        _abundance(counts, small, step, row["cycle_years"] or 0, n_years),
    )
    goal = np.where(is_index | (is_total & (wild_share < MOSTLY)), np.nan, own["goal"])
    needed = FEWEST_COUNTS if step == 1 else min(FEWEST_COUNTS - 1, n_years // 2)
    is_current, has_hatchery = (
        (_windows(counts, n_recent) >= 0).sum(axis=1) >= needed,
        np.cumsum(shares < NEARLY_ALL_WILD) > 0,
    )
    unfilled = _geometric_means(_windows(np.where(own["is_share_filled"] == 1, np.nan, counts), n_recent), small)
    is_met = abundance >= goal
    doubts = [
        ~is_current,
        is_total & has_hatchery,
        is_met & has_hatchery & ~(unfilled >= goal * (1 - 1e-12)),
        abundance > MOST_TIMES_GOAL * goal,
    ]
    run, threshold = _windows(counts, RUN_OF_YEARS), settings.risk.quasi_extinction_threshold
    is_few = ~(np.fmax.accumulate(counts) > threshold) & (not row["is_salmon"] and settings.risk.assumes_threshold)
    return {
        "abundance": abundance,
        "goal": goal,
        "share_of_goal": abundance / goal,
        "last_year": np.where(np.cumsum(is_counted) > 0, years[latest], np.nan),
        "last_count": own["counted"][latest],
        "n_counts": np.cumsum(is_counted),
        "wild_share": wild_share,
        "is_current": is_current,
        "is_stale": years - years[latest] > settings.windows.stale_years + step - 1,
        "is_quasi_extinct": np.where(
            is_index | is_few | np.isnan(run).any(axis=1), np.nan, (run <= threshold).all(axis=1)
        ),
        "goal_doubt": np.select(doubts, list(range(len(doubts))), len(doubts)),
    }


def as_of_each_year(
    populations: pl.DataFrame,
    years: pl.DataFrame,
    plain_years: pl.DataFrame,
    theirs: frozenset[str],
    settings: Settings,
) -> pl.DataFrame:
    """A row for each population before its counts, then one for each year. The last is its row of ``populations``.

    ``plain_years`` are ``years`` without the user's columns, and ``theirs`` are our names that the user's hide.
    """
    needed = ("year", "counted", "wild_share", "is_share_filled", "share_filled", "goal")
    arrays = {name: plain_years[name].cast(pl.Float64).to_numpy() for name in needed}
    keys = years[KEY].to_numpy()
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    facts = populations.select(
        "is_salmon", "generation_years", "basis", cycle_years=None if "cycle_years" in theirs else "cycle_years"
    ).to_dicts()
    parts = [
        _answers(facts[keys[start]], {name: values[start:end] for name, values in arrays.items()}, settings)
        for start, end in zip(starts, [*starts[1:], len(keys)], strict=False)
    ]
    whole = populations.with_columns(pl.col(KEY).alias(OF))
    last_years = years.group_by(KEY).agg(
        pl.col("year").max().alias(YEAR), (pl.col("year") + pl.col("years_back")).max().alias(AS_OF)
    )
    last = whole.join(last_years, KEY, "left", maintain_order="left").with_columns(pl.lit(True).alias(IS_LAST))
    if not parts:
        return last
    found = pl.DataFrame({name: np.concatenate([each[name] for each in parts]) for name in parts[0]}, nan_to_null=True)
    found = found.with_columns(
        pl.col("goal_doubt").replace_strict(dict(enumerate(_DOUBTS)), default=None),
        review_year=years["year"],
        has_goal=years["_has_goal"],
        goal_high=pl.when(pl.col("goal").is_not_null()).then(plain_years["goal_high"]),
    )
    found = found.select(found[name].cast(whole.schema[name]) for name in found.columns if name not in theirs)
    of_goals = [
        name
        for name in years.columns
        if name in whole.columns and name != KEY and (name in theirs or name not in _ANSWERS)
    ]
    earlier = (
        last[keys]
        .with_columns(
            *found,
            *(years[name].cast(whole.schema[name], strict=False) for name in of_goals),
            years["year"].alias(YEAR),
            years["year"].alias(AS_OF),
        )
        .with_columns(pl.lit(False).alias(IS_LAST))
    )
    unknown = [name for name in _ANSWERS if name not in ("goal", "goal_high", "has_goal", *theirs)]
    before = earlier[starts].with_columns(
        *(pl.lit(None, whole.schema[name]).alias(name) for name in unknown),
        *(pl.lit(BEFORE_COUNTS, pl.Int32).alias(name) for name in (YEAR, AS_OF)),
    )
    earlier = earlier.filter(pl.col(YEAR) < pl.col(YEAR).max().over(OF))
    return (
        pl.concat([before, earlier, last])
        .sort(OF, YEAR)
        .with_columns(pl.int_range(pl.len(), dtype=pl.UInt32).alias(KEY))
    )
