"""Arrays as the columns of result tables, and tables from their parts."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import polars as pl

from viability._base.flags import Flag, flag_codes
from viability._base.reasons import Reason
from viability.methods.flag_sets import FlagSets
from viability.methods.series import Floats, Ints

Tables = dict[str, pl.DataFrame]
Parts = Iterable[tuple[str, pl.DataFrame]]

_LARGEST_LOG = 700.0  # exp() of more overflows


def flag_text(sets: FlagSets) -> pl.Series:
    places = {flags: place for place, flags in enumerate(set(sets))}
    which = np.fromiter(map(places.__getitem__, sets), np.int64, len(sets))
    return pl.Series("flags", list(map(flag_codes, places)), dtype=pl.String).gather(which)


def has_flag(flag: Flag) -> pl.Expr:
    return pl.col("flags").str.split(",").list.contains(flag.code)


def reason_text(reasons: Ints) -> pl.Series:
    return pl.Series("status", [reason.name.lower() for reason in Reason]).gather(reasons)


def numbers(**columns: Floats) -> list[pl.Series]:
    return [pl.Series(name, values, dtype=pl.Float64, nan_to_null=True) for name, values in columns.items()]


def growth_rate(mu: Floats) -> Floats:
    return np.exp(np.minimum(mu, _LARGEST_LOG))


def gathered(parts: Parts, units: pl.DataFrame) -> Tables:
    """Unit by unit, so that chunks laid end to end give the same tables however they were cut."""
    frames = defaultdict(list)
    for name, frame in parts:
        frames[name].append(frame)
    place = pl.col("unit_id").replace_strict(units["unit_id"], range(units.height), return_dtype=pl.Int64)
    return {
        name: pl.concat(each, how="diagonal").rechunk().sort(place, maintain_order=True)
        for name, each in frames.items()
    }
