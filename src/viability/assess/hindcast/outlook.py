"""An outlook's range and median, beside the generation mean that followed."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from viability._settings import Settings
from viability.assess.futures import HORIZON
from viability.assess.hindcast.outcomes import Outcomes
from viability.assess.review.outlook import outlook_of, usable_counts
from viability.assess.review.population import Population
from viability.assess.review.priors import Priors
from viability.methods.pooled.ahead import generation_means
from viability.methods.series import Floats
from viability.model.identity import generation_size

FOLLOWED = {"unit_id": pl.Int64, **dict.fromkeys(("now", "later", "lowest", "zero_stand_in"), pl.Float64)}
_COUNTED_SHARE = 0.4  # of the years that follow; a run that returns every other year has a half


def what_followed(past: Floats, later: Floats, size: int) -> tuple[float, ...] | None:
    """The columns of FOLLOWED after its first. None unless the later counts tell what became of the generation mean."""
    if not (later[-1] >= 0 and (later >= 0).mean() >= _COUNTED_SHARE and (now := past[past >= 0][-size:].mean()) > 0):
        return None
    means = generation_means(past, later[:, None], size)[:, 0]
    return now, means[-1], means.min(), past[past > 0].min() / (2 * size)


def range_cases(rows: pl.DataFrame) -> pl.DataFrame:
    """``rows`` have the columns of FOLLOWED, and an outlook's."""
    later = pl.col("later")

    def miss(guess: str) -> pl.Expr:
        guessed, seen = (
            pl.when(mean > 0).then(mean).otherwise("zero_stand_in").log() for mean in (pl.col(guess), later)
        )
        return (guessed - seen).abs()

    return rows.with_columns(
        claim=pl.lit("outlook_range"),
        horizon_years=HORIZON,
        expected=0.9,
        occurred=later.is_between(pl.col("outlook_low"), pl.col("outlook_high")),
        is_below_range=later < pl.col("outlook_low"),
        miss=miss("outlook_median"),
        no_change_miss=miss("now"),
    )


def review_outlook_cases(
    populations: Sequence[Population], outcomes: Outcomes, priors: Priors, settings: Settings, origin: int
) -> pl.DataFrame:
    """The populations and the settings are as of the origin."""
    found = []
    for then in populations:
        if then.last_year != origin or not (whole := outcomes.whole(then)):
            continue
        counts = dict(zip(whole.years.tolist(), whole.counted, strict=True))
        later = np.array([counts.get(origin + ahead, np.nan) for ahead in range(1, HORIZON + 1)])
        if not len(past := usable_counts(then)) or not (
            followed := what_followed(past, later, generation_size(then.generation_years))
        ):
            continue
        if (outlook := outlook_of(then, priors, settings)) and outlook.year == origin + HORIZON:
            found.append((then.names.population_id, *followed, outlook.low, outlook.median, outlook.high))
    schema = FOLLOWED | dict.fromkeys(("outlook_low", "outlook_median", "outlook_high"), pl.Float64)
    return range_cases(pl.DataFrame(found, schema, orient="row")).with_columns(subset=pl.lit("populations"))
