"""The fitted values of the richer models, as rows: steps, year effects and pairs' correlations."""

from typing import Any

import numpy as np
import polars as pl

from viability.assess.series.panel import Panel
from viability.methods.series import Floats, Ints

Terms = dict[str, Any]
"""Columns, in which ``member`` and ``other_member`` are places among the model's stocks."""


def terms_of(term: str, values: Floats, errors: Floats | None = None, **keys: Ints) -> Terms:
    known = ~np.isnan(values)
    columns = {"estimate": values, "estimate_se": np.full(len(values), np.nan) if errors is None else errors, **keys}
    return {"term": term} | {name: column[known] for name, column in columns.items()}


def term_rows(panel: Panel, stocks: Ints, terms: Terms) -> pl.DataFrame:
    size = len(terms["estimate"])
    columns = {
        "term": pl.Series([terms["term"]] * size, dtype=pl.String),
        "year": pl.Series(terms.get("year", [None] * size), dtype=pl.Int32),
    }
    for role in ("member", "other_member"):
        units = panel.units[pl.Series(stocks[terms[role]] if role in terms else [None] * size, dtype=pl.UInt32)]
        columns |= {f"{role}_id": units["unit_id"], role: units["stock"], f"{role}_run_timing": units["run_timing"]}
    return pl.DataFrame(columns | {name: pl.Series(terms[name]).fill_nan(None) for name in ("estimate", "estimate_se")})
