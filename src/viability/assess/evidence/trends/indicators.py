"""The decline indicators of each stock and eligible year."""

import numpy as np
import polars as pl

from viability._base.flags import Flag
from viability.assess.columns import flag_text
from viability.assess.series.panel import Panel
from viability.methods.flag_sets import flags_where
from viability.methods.indicators import declines, stand_ins


def indicator_rows(panel: Panel) -> pl.DataFrame:
    series = panel.series
    values = declines(series, panel.is_index)
    place, column = np.nonzero(~np.isnan(values))
    is_assumed = panel.is_generation_assumed[series.owner]
    gaps, zeros = stand_ins(series)
    flags = flags_where({Flag.GENERATION_TIME_ASSUMED: is_assumed, Flag.GAPS_FILLED: gaps, Flag.ZEROS_AS_HALF: zeros})
    return pl.DataFrame(
        {
            "unit_id": panel.unit_ids[series.owner[place]],
            "year": panel.years[place].astype(np.int32),
            "indicator": (column + 1).astype(np.int32),
            "decline": values[place, column],
            "flags": flag_text(flags).gather(place),
        }
    )
