"""The standard joint model's variances, by maximum or restricted likelihood."""

import math
from dataclasses import replace

import numpy as np

from viability.methods import kalman, known_error
from viability.methods.fits import Options
from viability.methods.multistock.likelihood import Counts
from viability.methods.multistock.search import Model, Peak, Search
from viability.methods.multistock.weighed_search import WeighedSearch
from viability.methods.series import Floats, Series


def peak_alone(counts: Floats, errors: Floats, is_restricted: bool) -> Peak:
    """With one stock the model is the Kalman one, whose own search is far quicker."""
    series = replace(Series.of(counts), errors=errors)
    fits = (kalman.fit_restricted if is_restricted else kalman.fit)(series, Options())
    scale = float(fits.sigma2_process[0] + fits.sigma2_nonprocess[0])
    own = float(fits.sigma2_process[0]) / scale if scale else 0.0
    return Peak(own, 0.0, scale, math.nan, 0.0, math.nan, is_converged=True)


def logged(counts: Floats, errors: Floats | None) -> Counts:
    logs = np.log(np.where(counts > 0, counts, np.nan))
    if errors is None or not (errors[counts > 0] > 0).any():
        return Counts(logs)
    return Counts(logs, known_error.filled(errors, counts))


def search_of(counts: Floats, errors: Floats | None) -> Search | WeighedSearch:
    logs = logged(counts, errors)
    return Search(logs) if logs.errors is None else WeighedSearch(logs)


def standard_peak(counts: Floats, errors: Floats, is_restricted: bool) -> Peak:
    """The standard model's variances alone, with no alternatives."""
    if len(counts) == 1:
        return peak_alone(counts[0], errors[0], is_restricted)
    return search_of(counts, errors).best(Model(), is_restricted)
