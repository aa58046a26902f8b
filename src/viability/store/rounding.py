"""The differences beyond the tolerance that another processor's rounding can make, and in which values.

Each kind is bounded, and what it rests on has no such leeway: the counts, and the likelihood of each fit.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase

import polars as pl

from viability._settings import Settings
from viability.store.differences import TOLERANCE, difference, sides
from viability.store.figures import differ_in_last_digits

PEAK = "the place of a fit's peak"
YEARS = "median years, compared as a yearly rate"
PATHS = "one or two simulated paths or draws"
DIGIT = "a last digit in text"
ON_EDGES = (PATHS, DIGIT)

# A peak is flat, so heights that agree to 1e-6 fix its place only to about 1e-3 of a standard error.
_PEAK_LEEWAY = 1e-4
_MOST_PATHS = 2
_LONGEST_YEARS = 10_000.0  # median years beyond this are NULL
_RATING_DRAWS = 1000
_END_SHARE = 8  # an end of a quasi-extinction risk's interval has one in this many of the paths

_SEARCHED_METHODS = ["kalman", "kalman_reml", "multistock"]
_BY_METHOD = ("estimates", "risks", "group_estimates", "group_risks", "criteria", "criteria_alternatives", "what_ifs")
_STATUSES = ("stock_status", "population_status")
_GIVEN = ("log_likelihood", "start_count", "recent_recruits_per_spawner", "threshold", "hatchery_effectiveness")
_OF_JOINT_MODEL = {
    "multistock_fits": "*sigma2_* *correlation *mean_mu step_mu* steps_p",
    "multistock_terms": "estimate*",
    "smoothed_abundance": "log_state* total* wild wild_low wild_high",
    "review_bands": "smoothed_*",
    "review_trends": "slope* model_*",
    "review_productivity": "productivity",
    # A population with few counts borrows the joint model's path, and a plan may measure it.
    "review_years": "joint smoothed",
    "review_populations": "joint_trend trend*",
    "review_groups": "median_trend",
    "review_measures": "value",
}
_PROSE = "*reason *note notes brief caution"
_OF_ANALYSTS = ("review_decisions",)


def are_too_many_on_edges(n_on_edges: int, n_subjects: int) -> bool:
    """Few things lie on an edge by chance, whereas a change of method moves many."""
    return n_on_edges > max(5, 0.02 * n_subjects)


def _is_among(column: str, patterns: str) -> bool:
    return any(fnmatchcase(column, pattern) for pattern in patterns.split())


def _searched_rows(table: str, column: str) -> pl.Expr | None:
    """Where this column follows from a search for a likelihood's peak."""
    if (table in _BY_METHOD and column not in _GIVEN) or (
        table in _STATUSES and _is_among(column, "lambda_* p_declining decline_risk*")
    ):
        return pl.col("method").is_in(_SEARCHED_METHODS)
    return pl.lit(True) if _is_among(column, _OF_JOINT_MODEL.get(table, "")) else None


@dataclass(frozen=True)
class Rounding:
    settings: Settings
    tolerance: float

    def explains(self, table: str, column: str, dtype: pl.DataType) -> Iterator[tuple[str, pl.Expr]]:
        """Each kind of difference, and the rows that have it. A stricter tolerance than the usual one allows none."""
        if self.tolerance < TOLERANCE:
            return
        old, new = sides(column)
        if dtype.is_float():
            is_beyond = (difference(table, column) > self.tolerance) | (old.is_null() != new.is_null())
            yield from ((kind, (is_beyond & rows).fill_null(False)) for kind, rows in self._of_numbers(table, column))
        elif dtype == pl.String and _is_among(column, _PROSE) and table not in _OF_ANALYSTS:
            yield DIGIT, pl.struct(old, new).map_batches(_reworded_by_rounding, pl.Boolean)

    def _of_numbers(self, table: str, column: str) -> Iterator[tuple[str, pl.Expr]]:
        old, new = sides(column)
        if (searched := _searched_rows(table, column)) is not None:
            one = 100 if column.endswith("percent_change") else 1
            yield PEAK, searched & ((old - new).abs() <= _PEAK_LEEWAY * old.abs().clip(one))
        if (table, column) == ("risks", "median_years"):
            # It is about the distance over the drift, so near no drift only its inverse is as steady as the drift.
            rates = [1 / side.fill_null(_LONGEST_YEARS) for side in (old, new)]
            yield YEARS, (rates[0] - rates[1]).abs() <= TOLERANCE
        if (step := self._one_path(table, column)) is not None:
            yield PATHS, (old - new).abs() <= _MOST_PATHS * step + TOLERANCE

    def _one_path(self, table: str, column: str) -> pl.Expr | None:
        """What one path that ends on the threshold adds to a share of paths. NULL in rows that are not simulated."""
        paths = self.settings.risk.paths
        if table == "multistock_risks" and column.startswith("probability"):
            return pl.lit(1 / self.settings.multistock.paths)
        if (table, column) == ("review_ratings", "chance"):
            return pl.lit(1 / _RATING_DRAWS)
        if table in ("risks", "risk_support", "group_risks", "what_ifs") and _is_among(
            column, "probability* baseline_probability expected_stocks*"
        ):
            share = 1 / (paths // _END_SHARE if _is_among(column, "*_low *_median *_high") else paths)
            size = pl.col("n_stocks") if column.startswith("expected") else pl.lit(1)
            # Each of the posterior's draws takes a cell of a grid, and can lie on the edge between two.
            one_draw = 1 / self.settings.risk.draws if table == "risk_support" else None
            return pl.when(pl.col("metric") == "quasi_extinction").then(share * size).otherwise(one_draw)
        if table in ("criteria", "criteria_alternatives") and column == "value":
            simulated = [
                f"{rule_set.name} {name}"
                for rule_set in self.settings.criteria.definitions
                for rule in rule_set.rules
                for name in rule.verdict_names.values()
                if rule.quantity == "quasi_extinction"
            ]
            return pl.when(pl.concat_str("rule_set", "rule", separator=" ").is_in(simulated)).then(1 / paths)
        return None


def _reworded_by_rounding(pairs: pl.Series) -> pl.Series:
    texts = pairs.struct.unnest().iter_rows()
    found = [bool(old and new) and old != new and differ_in_last_digits(old, new) for old, new in texts]
    return pl.Series(found, dtype=pl.Boolean)
