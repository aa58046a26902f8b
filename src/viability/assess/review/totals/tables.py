"""Totals, as tables."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import polars as pl

from viability._base.rows import Row
from viability._settings import Settings
from viability.assess.review.schemas import TOTAL_ANSWERS, TOTAL_KEYS, TOTAL_MEMBERS, TOTALS, TotalTables
from viability.assess.review.totals.answers import total_answers
from viability.assess.review.totals.summing import Summed


def total_tables(found: Iterable[Summed], settings: Settings) -> TotalTables:
    totals = list(found)
    answers = [each.key._asdict() | total_answers(each, settings) for each in totals]
    return TotalTables(
        _year_rows(totals),
        pl.DataFrame([row for each in totals for row in _member_rows(each)], schema=TOTAL_MEMBERS),
        pl.DataFrame(answers, schema=TOTAL_KEYS | TOTAL_ANSWERS).fill_nan(None),
    )


def _year_rows(totals: Sequence[Summed]) -> pl.DataFrame:
    parts = []
    for place, each in enumerate(totals):
        years, found, (low, high) = each.grid.years, each.sum, each.sum.ends
        columns = {
            "place": np.full(len(years), place),
            "year": years,
            "years_back": years.max(initial=0) - years,
            "total": found.total,
            "total_low": low,
            "total_high": high,
            "counted": found.counted,
            "share_filled": found.share_filled,
            "n_counted": found.n_counted,
            "n_members": found.n_due,
            "goal": each.goals,
        }
        parts.append({name: values[found.n_due > 0] for name, values in columns.items()})
    if not parts:
        return pl.DataFrame(schema=TOTALS)
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    names = pl.DataFrame([each.key._asdict() | {"basis": each.basis} for each in totals])
    names = names.select(pl.all().gather(pl.Series(columns.pop("place"))))
    return names.hstack(pl.DataFrame(columns, nan_to_null=True)).select(list(TOTALS)).cast(pl.Schema(TOTALS))


def _member_rows(summed: Summed) -> Iterator[Row]:
    weights, key = iter(summed.weights.tolist()), summed.key._asdict()
    for each in summed.candidates:
        names = each.population.names
        yield key | {
            "population_id": names.population_id,
            "population": names.population,
            "run_timing": names.run_timing,
            "is_member": each.reason is None,
            "reason": each.reason,
            "weight": None if each.reason else next(weights),
        }
