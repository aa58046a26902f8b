"""ESUs and major population groups: who is in each, and in which years."""

import hashlib
from dataclasses import dataclass
from typing import SupportsInt

import numpy as np
import polars as pl

from viability._base.tidy import AGES
from viability._settings import Settings
from viability.assess.series.panel import Panel, floats
from viability.assess.series.windows import year_range
from viability.methods.series import Ints


@dataclass(frozen=True)
class Group:
    unit_id: int
    level: str
    esu: str
    mpg: str
    stocks: Ints
    """Rows of its stocks in the panel."""


def groups_in(panel: Panel) -> list[Group]:
    """Each ESU, followed by its major population groups."""
    groups = []
    for (esu,), stocks in panel.units.with_row_index().filter(pl.col("esu") != "").group_by("esu", maintain_order=True):
        parts = [("mpg", mpg, stocks.filter(mpg=mpg)) for mpg in sorted(set(stocks["mpg"]) - {""})]
        for level, mpg, members in (("esu", "", stocks), *parts):
            unit_id = int(hashlib.sha256(f"{level}\0{esu}\0{mpg}".encode()).hexdigest()[:13], 16)
            groups.append(Group(unit_id, level, str(esu), mpg, members["index"].to_numpy().astype(np.int64)))
    return groups


def describe_groups(panel: Panel, groups: list[Group]) -> pl.DataFrame:
    """Rows like the stocks' own, with the members' mean generation time and ages."""
    rows, is_stock = [], (panel.units["level"] == "stock").to_numpy()
    ages = np.column_stack([floats(panel.units[age]) for age in AGES])
    for group in groups:
        members = group.stocks[is_stock[group.stocks]]
        stocks, known_ages = panel.units[members], ages[members][~np.isnan(ages[members, 0])]
        last_years = stocks["last_year"].drop_nulls().to_numpy()
        rows.append(
            {
                "unit_id": group.unit_id,
                "level": group.level,
                "esu": group.esu,
                "mpg": group.mpg,
                "run_timing": "",
                "is_salmon": stocks["is_salmon"].all(),
                "count_type": None if stocks["count_type"].has_nulls() else "total",
                "generation_years": floats(stocks["generation_years"]).mean(),
                "generation_source": "assumed" if "assumed" in stocks["generation_source"] else "members",
                "ages_distrusted": False,
                "is_stale": False,
                "recent_end": int(np.median(last_years)) if len(last_years) else None,
                **(dict(zip(AGES, known_ages.mean(axis=0).tolist(), strict=True)) if len(known_ages) else {}),
            }
        )
    return pl.DataFrame(rows, schema=panel.units.schema)


def group_years(panel: Panel, group: Group, recent_end: SupportsInt | None, window: str, settings: Settings) -> Ints:
    """The window's years, trimmed to those from the first count of any stock in it to the last."""
    first, last = (int(end[0]) for end in year_range(window, np.array([int(recent_end or 0)]), settings.windows))
    counted = panel.counted_years(group.stocks)
    counted = counted[(counted >= first) & (counted <= last)]
    return np.arange(counted.min(), counted.max() + 1) if len(counted) else np.arange(0)
