"""A population's change again, with every survey on a scale of its own, and with the doubt about those scales."""

from typing import NamedTuple

import numpy as np

from viability.assess.series.joining import Surveys
from viability.methods.blas import single_threaded_blas
from viability.methods.surveys import change_draws
from viability.methods.zeros import stand_in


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
    stated = surveys.settings.estimators.replace_zeros
    totals = surveys.counts[~np.array(surveys.is_index)]
    small = [
        [stand_in(counts if is_index else totals, is_index, stated)]
        for counts, is_index in zip(surveys.counts, surveys.is_index, strict=True)
    ]
    seen = surveys.sightings(np.where(surveys.counts == 0, small, surveys.counts), {i: i for i in used})
    if years_back >= seen.n_years or len(seen.logs) <= len(used) + 3:
        return None
    tail = (1 - surveys.settings.confidence) / 2
    return OwnScales(*np.quantile(change_draws(seen, years_back), [0.5, tail, 1 - tail]).tolist())
