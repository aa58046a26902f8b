"""The review, as tables."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict

import numpy as np
import polars as pl

from viability._base.rows import Row
from viability.assess.review.answers import is_comparable
from viability.assess.review.reviewing import Reviewed
from viability.assess.review.risk import HORIZONS
from viability.assess.review.schemas import BROODS, LEFT_OUT, NAMES, NOTES, POPULATIONS, YEAR_VALUES, YEARS
from viability.assess.review.shortfall import goal_multiple, survival_gains
from viability.model.goals import other_columns
from viability.model.identity import Names
from viability.model.notes import in_words

_LARGEST_LOG = 700.0


def population_row(each: Reviewed) -> Row:
    population, answers = each.population, each.answers
    row: Row = {
        **asdict(population.names),
        "basis": str(population.basis) if population.last_year else None,
        "last_year": population.last_year,
        "is_stale": population.is_stale,
        "last_count": population.counted[population.is_counted][-1] if population.last_year else None,
        "wild_share": population.wild_share,
        "goal": population.goal,
        "share_of_goal": answers.share_of_goal,
        "share_of_baseline": answers.share_of_baseline,
        "trend_label": str(answers.label),
        "is_quasi_extinct": each.is_quasi_extinct,
        **{f"risk_{years}": risk for years, risk in zip(HORIZONS, each.risks.tolist(), strict=True)},
        "is_concern": bool(each.concerns),
        "concern_reason": in_words(each.concerns),
        "notes": in_words([*each.concerns, *each.notes]),
        "joint_trend": each.joint.trend if each.joint else None,
        "n_counts": int(population.is_counted.sum()),
        "generation_years": population.generation_years,
        "is_salmon": population.is_salmon,
        "reference_survey": population.surveys[0].name if population.surveys else None,
        "evidence_id": population.unit_id,
        "is_comparable": is_comparable(population),
        "goal_columns": population.goal_columns,
        "review_year": population.review_year,
        "is_current": each.is_current,
        "goal_doubt": each.goal_doubt and each.goal_doubt.words,
        "may_have_goal": population.may_have_goal,
        "goal_high": population.goal_high,
        "cycle_years": population.cycle_years or None,
        "productivity_basis": each.broods.basis and str(each.broods.basis),
        "risk_multiple": each.risk_multiple,
    }
    if productivity := each.broods.productivity:
        used = each.broods.years[each.broods.is_used].tolist()
        row |= dict(zip(("productivity", "productivity_low", "productivity_high"), productivity, strict=True))
        row |= {"n_broods": len(used), "brood_start_year": used[0], "brood_end_year": used[-1]}
    if multiple := goal_multiple(answers, each.goal_doubt is not None):
        low, high = survival_gains(answers, multiple)
        row |= {"goal_multiple": multiple, "survival_gain_low": low, "survival_gain_high": high}
    if mean := answers.abundance:
        row |= {"abundance": mean.value, "abundance_start_year": mean.first_year}
    if mean := answers.baseline:
        row |= {"baseline_start_year": mean.first_year, "baseline_end_year": mean.last_year}
    if trend := answers.trend:
        row |= {"trend": trend.yearly, "trend_low": each.trend_interval[0], "trend_high": each.trend_interval[1]}
        row |= {"trend_start_year": trend.first_year, "trend_doubt": trend.doubt and trend.doubt.words}
    if outlook := each.outlook:
        row |= {f"outlook_{name}": getattr(outlook, name) for name in ("year", "low", "median", "high")}
    return row


def population_rows(review: Sequence[Reviewed]) -> pl.DataFrame:
    return pl.DataFrame(list(map(population_row, review)), schema=POPULATIONS).fill_nan(None)


def in_fish(logs: np.ndarray) -> np.ndarray:
    return np.asarray(np.exp(np.minimum(logs, _LARGEST_LOG)))


def year_rows(review: Sequence[Reviewed], names: pl.DataFrame) -> pl.DataFrame:
    """``names`` has a row for each of ``review``."""
    parts, goals = [], []
    for row, each in enumerate(review):
        population, path = each.population, each.answers.path
        unknown, last_year = np.full(len(population.years), np.nan), population.last_year or 0
        goals += population.goals_in(population.years)
        parts.append(
            {
                "row": np.full(len(unknown), row),
                "year": population.years,
                "years_back": (population.review_year or 0) - population.years,
                "counted": population.counted,
                "smoothed": in_fish(path.logs) if path else unknown,
                "joint": in_fish(each.joint.path.logs) if each.joint else unknown,
                "is_rescaled": population.is_rescaled & population.is_counted,
                "is_extrapolated": population.years > last_year,
                "wild_share": population.wild_shares,
                "harvest_rate": population.harvest_rates,
                "is_share_filled": population.is_share_filled,
            }
        )
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    places = columns.pop("row")
    of_goals = {"goal": pl.Float64, "goal_high": pl.Float64, "goal_columns": pl.String}
    rows = pl.DataFrame(columns, nan_to_null=True).hstack(
        pl.DataFrame([each[:3] for each in goals], of_goals, orient="row")
    )
    return names.select(list(NAMES))[places].hstack(rows).cast(pl.Schema(YEARS))


def brood_rows(review: Sequence[Reviewed], names: pl.DataFrame) -> pl.DataFrame:
    fields = {"year": "years", "parents": "parents", "recruits": "recruits", "is_used": "is_used"}
    columns = {name: np.concatenate([getattr(each.broods, at) for each in review]) for name, at in fields.items()}
    places = np.repeat(np.arange(len(review)), [len(each.broods.years) for each in review])
    return names.select(list(NAMES))[places].hstack(pl.DataFrame(columns)).cast(pl.Schema(BROODS))


def year_value_rows(review: Sequence[Reviewed]) -> pl.DataFrame:
    rows = [
        names
        | {"year": year, "years_back": (population.review_year or 0) - year, "name": name}
        | {"text_value" if isinstance(value, str) else "value": value}
        for population in (each.population for each in review if each.population.kept)
        for names in [asdict(population.names)]
        for year in population.years.tolist()
        for name, value in other_columns(population.kept.get(year)).items()
    ]
    return pl.DataFrame(rows, schema=YEAR_VALUES)


def note_rows(review: Sequence[Reviewed]) -> pl.DataFrame:
    return pl.DataFrame(list(_notes(review)), schema=NOTES)


def _notes(review: Sequence[Reviewed]) -> Iterator[Row]:
    for each in review:
        for position, note in enumerate([*each.concerns, *each.notes], 1):
            yield {
                **asdict(each.population.names),
                "position": position,
                "kind": note.kind,
                "is_concern": position <= len(each.concerns),
                "is_general": note.is_general,
                "note": note.words,
                "brief": note.brief,
                "moves_rating": note.moves_rating,
            }


def left_out_rows(left_out: Sequence[tuple[Names, str]]) -> pl.DataFrame:
    return pl.DataFrame([asdict(names) | {"reason": why} for names, why in left_out], schema=LEFT_OUT)
