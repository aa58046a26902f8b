"""The methods in order of merit, for one life history and length of series."""

from collections.abc import Iterator
from statistics import fmean

from viability._base.rows import Row
from viability.methods.registry import METHODS
from viability.studies.estimators.conditions import ERROR_LEVELS

AVERAGED = ("mu_rmse", "mu_coverage", "risk_mae")
_LEAST_FITTED = 0.9


def rankings(rows: list[Row]) -> Iterator[Row]:
    """Means over the error levels. A method that often gives no estimate would be judged on easy cases: it is out."""
    means: dict[str, dict[str, float]] = {}
    for method in METHODS:
        own = [row for row in rows if row["method"] == method and row["scenario"] in ERROR_LEVELS]
        if all(row["n_fitted"] >= _LEAST_FITTED * row["n_replicates"] for row in own):
            means[method] = {name: fmean(row[name] for row in own) for name in AVERAGED if name in own[0]}
    for method, mean in means.items():
        ranks = {
            rank: 1 + sum(other[name] < mean[name] for other in means.values() if name in other)
            for rank, name in (("mu_rank", "mu_rmse"), ("risk_rank", "risk_mae"))
            if name in mean
        }
        yield {"method": method, **mean, **ranks}
