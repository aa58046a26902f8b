"""The probability of each category of decline, for each population and each stock that is in none."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from viability._settings import Settings
from viability.assess.series.joining import Surveys
from viability.assess.series.populations import Populations
from viability.methods import hatchery
from viability.methods.blas import single_threaded_blas
from viability.methods.series import Floats, Series
from viability.methods.surveys import red_list_draws, without_zeros
from viability.model.concerns import DECLINE_CRITERIA, DECLINE_GENERATIONS, DECLINE_YEARS

_BLANK_PART = 4  # JARA's years are the file's, counted or not; here blank ends are at most a quarter of the span
_SCHEMA = {
    "unit_id": pl.Int64,
    **dict.fromkeys(("criterion", "category", "likeliest", "note"), pl.String),
    **dict.fromkeys(("probability", "change", "change_low", "change_high", "hatchery_effectiveness"), pl.Float64),
    "span_years": pl.Int32,
}


def category_rows(populations: Populations, settings: Settings) -> pl.DataFrame:
    rows: list[dict[str, Any]] = []
    panel = populations.panel
    with single_threaded_blas():
        for row, unit in enumerate(panel.units.iter_rows(named=True)):
            if unit["n_counts"] and unit["unit_id"] not in populations.members:
                surveys = populations.surveys.get(unit["unit_id"]) or Surveys(panel, np.array([row]), settings)
                rows += _rows(surveys, unit, settings)
    return pl.DataFrame(rows, schema=_SCHEMA)


def _wild_shares(surveys: Surveys, span: int) -> Floats | None:
    """Yearly wild shares, averaged over surveys and interpolated. None unless half the span's years have one."""
    shares = surveys.table(surveys.panel.wild_shares)
    n_known = (shares >= 0).sum(axis=0)
    known = np.nansum(shares, axis=0) / np.where(n_known > 0, n_known, np.nan)
    is_enough = hatchery.has_enough_shares(Series.of(known[-span - 1 :]), known[-span - 1 :])[0]
    return hatchery.filled_shares(Series.of(known), known) if is_enough else None


def _rows(surveys: Surveys, unit: dict[str, Any], settings: Settings) -> Iterator[dict[str, Any]]:
    span = max(int(DECLINE_GENERATIONS * unit["generation_years"] + 0.5), DECLINE_YEARS)
    is_positive = surveys.counts > 0
    n_surveys = is_positive.any(axis=1).sum()
    fewest = max(settings.estimators.minimum_counts, n_surveys + 3)
    if is_positive.any(axis=0).sum() < fewest or not is_positive[:, -span:].any():
        return
    shares = _wild_shares(surveys, span)
    counts = surveys.counts * (1 if shares is None else shares)
    # A survey that never found any has no scale, so where it alone counted its zeros go to the reference.
    only_zeros = (surveys.counts == 0).any(axis=0) & ~(surveys.counts[is_positive.any(axis=1)] >= 0).any(axis=0)
    counts[surveys.joined[-1][0], only_zeros] = 0
    counts = np.array([without_zeros(each) for each in counts])
    margins = surveys.blank_margins(span // _BLANK_PART)
    seen = surveys.sightings(counts, surveys.scales_of(surveys.stretches), margins)
    changes, tail = red_list_draws(seen, span), (1 - settings.confidence) / 2
    limits = {
        f"the counts span {seen.n_years} years, and the rest of {span} is carried on at their mean rate": seen.n_years
        <= span,
        "the generation time is only assumed": unit["generation_source"] == "assumed",
        "zero counts stand as a small number": (surveys.counts[:, -span:] == 0).any(),
        "surveys that do not overlap are joined as they are": sum(not surveys.is_index[s[0]] for s in surveys.stretches)
        > 1,
        "an index that overlaps no other survey has a scale of its own": len(surveys.stretches) > 1
        and any(surveys.is_index[s[0]] for s in surveys.stretches),
        "it includes hatchery fish": shares is None
        and (surveys.table(surveys.panel.wild_shares)[:, -span:] < 0.9).any(),
        f"the last count is of {unit['last_year']}": unit["is_stale"] or margins[1],
    }
    common = {
        "unit_id": unit["unit_id"],
        "span_years": span,
        "hatchery_effectiveness": None if shares is None else 0.0,
        "note": "; ".join(words for words, holds in limits.items() if holds) or None,
        **dict(zip(("change", "change_low", "change_high"), np.quantile(changes, [0.5, tail, 1 - tail]), strict=True)),
    }
    for criterion, bands in DECLINE_CRITERIA.items():
        at_least = [0, *((changes <= -decline).mean() for decline in bands["declines"].values()), 1]
        chances = dict(zip([*bands["declines"], bands["otherwise"]], np.diff(at_least).tolist(), strict=True))
        likeliest = max(chances, key=chances.__getitem__)
        likeliest = "NT" if likeliest == "LC" and chances["LC"] < 0.5 else likeliest
        for category, chance in chances.items():
            yield common | {"criterion": criterion, "category": category, "probability": chance, "likeliest": likeliest}
