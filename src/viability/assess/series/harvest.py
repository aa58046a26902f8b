"""Growth as if unfished, and the run before the fishery.

References
----------
McClure, Holmes, Sanderson and Jordan (2003): a harvest rate h lowers the log growth rate by -ln(1 - h) / T.
"""

import numpy as np

from viability.assess.series.broods import runs_of, wild_shares_of
from viability.assess.series.panel import Panel
from viability.assess.series.windows import Cases
from viability.methods.series import Floats

_HIGHEST_RATE = 0.99  # a year without spawners has no log


def yearly_harvest_rates(panel: Panel) -> Floats:
    return np.minimum(runs_of(panel, wild_shares_of(panel)[0])[1], _HIGHEST_RATE)


def gains_if_unfished(rates: Floats, windows: Cases) -> Floats:
    """Each window's gain in mu without harvest, mean(-ln(1 - h)) / T. NaN unless half its years have a rate h."""
    series, losses = windows.series, -np.log1p(-rates[windows.places])
    n_known = series.total(losses >= 0)
    mean = series.total(np.nan_to_num(losses)) / np.where(2 * n_known >= np.maximum(series.lengths, 1), n_known, np.nan)
    return mean / series.generation_years
