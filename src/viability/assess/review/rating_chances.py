"""How firm a rating is: the share of draws of the smoothed paths that give the same one."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from viability._settings import Settings
from viability.assess.review.answers import trend_steps
from viability.assess.review.plans.level import KEY
from viability.assess.review.plans.rating import Level, Outcome
from viability.assess.review.reviewing import Reviewed
from viability.assess.review.tables import in_fish
from viability.methods.blas import single_threaded_blas
from viability.methods.path import slope_weights, standard_normals
from viability.methods.series import Floats
from viability.model.tables import UNDETERMINED

_DRAWS = 1000
_POPULATIONS_AT_ONCE = 25
_OF_YEARS, _OF_POPULATION = ("smoothed", "joint"), ("trend", "joint_trend")


def _drawn(each: Reviewed, normals: Floats, used: set[str], settings: Settings) -> dict[str, Floats]:
    """Draws of a population's paths and trends by column, a row for each draw. NaN where it has no such path."""
    population, size = each.population, len(each.population.years)
    drawn = {name: np.full((_DRAWS, size), np.nan) for name in _OF_YEARS}
    drawn |= {name: np.full((_DRAWS, 1), np.nan) for name in _OF_POPULATION}
    if each.answers.path and used & {"smoothed", "trend"}:
        logs = each.answers.path.draws(normals[:, -size - 1 : -1])
        drawn["smoothed"] = in_fish(logs)
        if each.answers.trend:
            weights = slope_weights(size, int(trend_steps(population, settings).sum()))
            drawn["trend"] = in_fish(logs @ weights / population.step)[:, None] - 1
    if each.joint and used & {"joint", "joint_trend"}:
        logs = each.joint.with_drift.draws(normals[:, -size - 1 :])
        drawn["joint"], drawn["joint_trend"] = in_fish(logs[:, :-1]), in_fish(logs[:, -1:]) - 1
    return drawn


@single_threaded_blas()
def chances_of(
    review: Sequence[Reviewed],
    settings: Settings,
    level: Level,
    populations: pl.DataFrame,
    years: pl.DataFrame,
    outcomes: list[Outcome],
) -> list[float | None]:
    """For each population, the share of draws that give its rating. None where no path decided it."""
    chances: list[float | None] = [None] * len(review)
    rows = [
        row
        for row, outcome in enumerate(outcomes)
        if outcome.rating != UNDETERMINED
        and review[row].population.last_year
        and level.uses(outcome.position + 1) & {*_OF_YEARS, *_OF_POPULATION}
    ]
    used = level.uses(len(level.conditions))
    if level.behind(used & level.year_measures.keys()) & {*_OF_YEARS, *_OF_POPULATION}:
        return chances  # each draw would need every year's measures again
    sizes = np.array([len(each.population.years) for each in review])
    starts, normals = np.cumsum(sizes) - sizes, standard_normals(_DRAWS, sizes.max() + 1, settings.seed)
    populations, years = (
        frame.select(name for name in frame.columns if name in {*used, KEY, "year"}) for frame in (populations, years)
    )
    for some in np.array_split(rows, range(_POPULATIONS_AT_ONCE, len(rows), _POPULATIONS_AT_ONCE)) if rows else ():
        drawn = [_drawn(review[row], normals, used, settings) for row in some]

        def redrawn(frame: pl.DataFrame, keys: np.ndarray, drawn: list[dict[str, Floats]] = drawn) -> pl.DataFrame:
            columns = {
                name: np.concatenate([each[name].ravel() for each in drawn]) for name in drawn[0] if name in frame
            }
            return frame.with_columns(*pl.DataFrame(columns, nan_to_null=True), pl.Series(KEY, keys))

        keys = np.arange(len(some) * _DRAWS)
        places = np.concatenate([np.tile(starts[row] + np.arange(sizes[row]), _DRAWS) for row in some])
        ratings = level.ratings_only(
            redrawn(populations[np.repeat(some, _DRAWS)], keys),
            redrawn(years[places], np.repeat(keys, np.repeat(sizes[some], _DRAWS))),
        )
        for place, row in enumerate(some):
            chances[row] = ratings[place * _DRAWS : (place + 1) * _DRAWS].count(outcomes[row].rating) / _DRAWS
    return chances
