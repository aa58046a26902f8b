"""Populations' own rows, and how much their conclusions rest on the joining of surveys."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from viability._base.text import signed_change
from viability.assess.columns import Tables
from viability.assess.models.red_list import with_threat_concerns
from viability.assess.series.joining import Surveys
from viability.assess.series.populations import Populations
from viability.methods.blas import single_threaded_blas
from viability.methods.surveys import change_draws

_OWN_SCALES = ("change_own_scales", "change_own_scales_low", "change_own_scales_high")
_SURVEYS = {
    **dict.fromkeys(("unit_id", "member_id"), pl.Int64),
    **dict.fromkeys(("member", "treatment"), pl.String),
    **dict.fromkeys(("first_year", "last_year"), pl.Int32),
    "scale": pl.Float64,
}


def stored_units(units: pl.DataFrame) -> pl.DataFrame:
    """As for any group, a population's row names no stock."""
    is_population = pl.col("level") == "population"
    return units.with_columns(
        pl.when(~is_population).then(pl.col("stock_id", "stock", "stock_name")),
        population=pl.when(is_population).then("stock"),
        population_id=pl.when(is_population).then("unit_id"),
    )


def population_tables(populations: Populations) -> Tables:
    rows = [row for unit_id, surveys in populations.surveys.items() for row in _survey_rows(unit_id, surveys)]
    counts = populations.panel.counts.filter(pl.col("unit_id").is_in(list(populations.surveys)))
    return {
        "population_surveys": pl.DataFrame(rows, schema=_SURVEYS),
        "population_counts": counts.select("unit_id", "year", "count", "count_cv", "frac_wild"),
    }


def _survey_rows(unit_id: int, surveys: Surveys) -> Iterator[dict[str, Any]]:
    factors, firsts = surveys.fit[0], [stretch[0] for stretch in surveys.joined]
    for i, member in enumerate(surveys.panel.units.iter_rows(named=True)):
        treatment = "reference" if i in firsts[-1:] else "joined_as_is" if i in firsts else "scaled"
        yield {
            "unit_id": unit_id,
            "member_id": member["stock_id"],
            "member": member["stock"],
            "first_year": member["first_year"],
            "last_year": member["last_year"],
            "scale": factors.get(i),
            "treatment": treatment if i in factors else "left_out",
        }


def with_population_statuses(tables: Tables, populations: Populations) -> Tables:
    """Moves populations out of stock_status, which keeps to stocks."""
    if "stock_status" not in tables:
        return tables
    statuses = with_threat_concerns(tables["stock_status"], tables["decline_categories"], populations.panel.units)
    is_population = statuses["unit_id"].is_in(list(populations.surveys))
    own = statuses.filter(is_population)
    with single_threaded_blas():
        more = [_dependence(populations.surveys[row["unit_id"]], row) for row in own.iter_rows(named=True)]
    schema = {**dict.fromkeys(_OWN_SCALES, pl.Float64), "caution": pl.String}
    own = own.with_columns(*pl.DataFrame(more, schema=schema))
    return tables | {"stock_status": statuses.filter(~is_population), "population_status": own}


def _dependence(surveys: Surveys, status: dict[str, Any]) -> dict[str, Any]:
    """The change again, with every survey on a scale of its own, and with the doubt about those scales."""
    cautions, ends, used = [status["caution"]], [None] * 3, [i for stretch in surveys.joined for i in stretch]
    if left_out := [name for i, name in enumerate(surveys.panel.units["stock"]) if i not in surveys.fit[0]]:
        cautions.append(f"it leaves out {' and '.join(left_out)}, as an index cannot be joined without overlap")
    for i, scale in surveys.out_of_scale.items():
        name = surveys.panel.units["stock"][i]
        size = f"1/{1 / scale:.0f} of" if scale < 1 else f"{scale:.0f} times"
        cautions.append(f"{name} counts {size} the fish shown here, and may cover other ground")
    if status["change"] is not None and status["last_count"] and len(used) > 1:
        # Zeros stand as they do in the change itself, or leaving them out would pass for an effect of the joining.
        stand_in = surveys.settings.estimators.replace_zeros or min(surveys.counts[surveys.counts > 0].min(), 1) / 2
        seen = surveys.sightings(np.where(surveys.counts == 0, stand_in, surveys.counts), {i: i for i in used})
        years_back = status["last_year"] - status["change_start_year"]
        if years_back < seen.n_years and len(seen.logs) > len(used) + 3:
            tail = (1 - surveys.settings.confidence) / 2
            ends = np.quantile(change_draws(seen, years_back), [0.5, tail, 1 - tail]).tolist()
            cautions.append(_dependence_words(surveys, status, *ends))  # type: ignore[arg-type,unused-ignore]
    return dict(zip(_OWN_SCALES, ends, strict=True)) | {"caution": "; ".join(filter(None, cautions)) or None}


def _dependence_words(surveys: Surveys, status: dict[str, Any], median: float, low: float, high: float) -> str | None:
    earlier = [i for stretch in surveys.joined[:-1] for i in stretch]
    is_joined = bool((surveys.counts[earlier][:, surveys.years >= status["change_start_year"]] >= 0).any())
    is_undone = (status["change_high"] < 0 <= high) or (status["change_low"] > 0 >= low)
    if not (is_joined or is_undone):
        return None
    found = f"{signed_change(median)} ({signed_change(low)} to {signed_change(high)})"
    return f"if its surveys count on unknown scales, the change is {found}"
