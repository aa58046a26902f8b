"""The decline indicators of each stock and eligible year."""

import numpy as np
import polars as pl

from viability.assess.panel import Panel
from viability.methods.indicators import declines


def indicator_rows(panel: Panel) -> pl.DataFrame:
    series = panel.series
    values = declines(series)
    place, column = np.nonzero(~np.isnan(values))
    is_assumed = (panel.units["generation_source"] == "assumed").to_numpy()[series.owner[place]]
    return pl.DataFrame(
        {
            "unit_id": panel.unit_ids[series.owner[place]],
            "year": panel.years[place].astype(np.int32),
            "indicator": (column + 1).astype(np.int32),
            "decline": values[place, column],
            "flags": pl.Series(["", "generation_time_assumed"]).gather(is_assumed.astype(np.int64)),
        }
    )
