"""Seasons that run over New Year."""

from datetime import date

import polars as pl

from viability._base.errors import ViabilityError

_DAY, _COUNT = pl.col("day"), pl.col("count")
_FEWEST_MONTHS_OFF = 2


def with_seasons(rows: pl.DataFrame, starts: str, place: str) -> tuple[pl.DataFrame, list[str]]:
    """Each dated row takes the year in which its season ends."""
    month, day = map(int, starts.split("-"))
    if (month, day) == (1, 1):
        return rows, []
    undated = rows.filter(_DAY.is_null(), _COUNT.is_not_null(), pl.col("year").is_not_nan())
    if undated.height:
        raise ViabilityError(
            f"{place}, row {undated['source_row'][0]}: has no date, so its season is unknown. "
            "Give each row a date, or a year with a day and month; or leave out --season-starts."
        )
    if rows.select((pl.col("year_text").str.contains(r"^\d{4}\D+(\d\d|\d{4})$")).any()).item():
        raise ViabilityError(f"{place}: its years are already seasons. Leave out --season-starts.")
    is_late = _DAY.dt.month().cast(pl.Int32) * 100 + _DAY.dt.day() >= month * 100 + day
    year = pl.coalesce((_DAY.dt.year() + is_late).cast(pl.Float64), "year")
    line = f"A season starts on {day} {date(2000, month, 1):%B}, and counts as the year in which it ends."
    return rows.with_columns(year=year), [line]


def split_season_doubts(rows: pl.DataFrame, place: str) -> list[str]:
    """For daily counts added up by calendar year. Refuses where counting plainly stops in another part of the year."""
    counted = rows.filter(_DAY.is_not_null(), _COUNT.is_not_nan())
    if (counted["year"] != counted["day"].dt.year()).any():
        return []  # the file has a column of seasons
    monthly = counted.group_by("stock", "species", month=_DAY.dt.month()).agg(_COUNT.clip(0).sum())
    for (stock, _), months in monthly.sort("stock", "species").group_by("stock", "species", maintain_order=True):
        fish: dict[int, float] = dict(months.select("month", "count").rows())
        total = sum(fish.values())
        if not total or min(fish.get(12, 0), fish.get(1, 0)) < 0.02 * total:
            continue
        start = min(range(2, 13), key=lambda month: (fish.get(month, -1), abs(month - 7)))
        before = sum(n for month, n in fish.items() if month >= start) / total
        doubt = (
            f"the run of {stock} goes on over New Year, so a calendar year adds parts of two seasons. "
            f"Give --season-starts {start:02}-01 for whole seasons, or --season-starts 01-01 for calendar years."
        )
        if len(fish) <= 12 - _FEWEST_MONTHS_OFF and 0.1 <= before <= 0.9:
            raise ViabilityError(f"{place}: {doubt}")
        return [f"Warning: {doubt}"]
    return []
