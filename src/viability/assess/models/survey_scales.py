"""A population's change again, with every survey on a scale of its own, and with the doubt about those scales."""

from typing import NamedTuple

import numpy as np

from viability.assess.series.joining import Surveys
from viability.methods.blas import single_threaded_blas
from viability.methods.surveys import change_draws


class OwnScales(NamedTuple):
    change: float
    low: float
    high: float


@single_threaded_blas()
def change_on_own_scales(surveys: Surveys, years_back: int) -> OwnScales | None:
    used = [i for stretch in surveys.joined for i in stretch]
    if len(used) < 2:
        return None
    # Zeros stand as they do in the change itself, or leaving them out would pass for an effect of the joining.
    stand_in = surveys.settings.estimators.replace_zeros or min(surveys.counts[surveys.counts > 0].min(), 1) / 2
    seen = surveys.sightings(np.where(surveys.counts == 0, stand_in, surveys.counts), {i: i for i in used})
    if years_back >= seen.n_years or len(seen.logs) <= len(used) + 3:
        return None
    tail = (1 - surveys.settings.confidence) / 2
    return OwnScales(*np.quantile(change_draws(seen, years_back), [0.5, tail, 1 - tail]).tolist())
