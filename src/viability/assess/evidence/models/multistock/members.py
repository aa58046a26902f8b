"""What an ESU's results owe to the state of the stocks in its model."""

import numpy as np
import polars as pl

from viability._base.flags import Flag
from viability._settings import Settings
from viability.assess.evidence.models.multistock.fitting import Joint
from viability.assess.series.panel import Panel
from viability.assess.series.windows import has_vanished
from viability.methods.series import Bools, Floats


def zeros_flag(settings: Settings) -> Flag:
    return Flag.ZEROS_REPLACED if settings.estimators.replace_zeros else Flag.ZEROS_LEFT_OUT


def member_flags(panel: Panel, joint: Joint, settings: Settings) -> int:
    counts = panel.table(panel.series.counts, joint.stocks, joint.years)
    is_provisional = panel.table(panel.yearly(pl.col("is_provisional")), joint.stocks, joint.years) == 1
    return (
        zeros_flag(settings).when((counts == 0).any())
        | Flag.MEMBER_WITHOUT_RECENT_FISH.when(any(map(has_vanished, counts)))
        | Flag.PROVISIONAL_COUNTS.when(is_provisional.any())
    )


def are_stale(counts: Floats, settings: Settings) -> Bools:
    """Whether each stock's last positive count is over ``stale_years`` older than the median stock's."""
    years_since = (counts[:, ::-1] > 0).argmax(axis=1)
    return np.asarray(years_since - np.median(years_since) > settings.windows.stale_years)
