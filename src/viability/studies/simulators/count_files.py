"""Simulated numbers as the rows of a file of counts."""

import numpy as np
import polars as pl

from viability._base.errors import ViabilityError
from viability._base.tidy import AGES
from viability.methods.series import Floats

LAST_YEAR = 2024
_MOST_FISH = 1e9


def numbered(n_stocks: int) -> list[str]:
    return [f"Simulated {number:0{len(str(n_stocks))}}" for number in range(1, n_stocks + 1)]


def count_rows(
    esu: str,
    stocks: list[str],
    species: str,
    counts: Floats,
    wild_shares: Floats | None = None,
    age_shares: Floats | None = None,
) -> pl.DataFrame:
    """Whole fish, from arrays by stock and year, in the years up to ``LAST_YEAR``."""
    if not np.all(counts <= _MOST_FISH):
        raise ViabilityError("A simulated stock grew beyond a billion fish. Give fewer --years or a smaller --start.")
    n_years, whole = counts.shape[1], np.rint(counts).astype(np.int64).ravel()
    shares = {} if wild_shares is None else {"frac_wild": wild_shares}
    if age_shares is not None and age_shares.shape[2] <= len(AGES):
        shares |= {
            name: ages for name, ages in zip(AGES, np.moveaxis(age_shares, 2, 0), strict=False) if np.any(ages > 0)
        }
    return pl.DataFrame(
        {
            "esu": esu,
            "stock": np.repeat(stocks, n_years),
            "species": pl.Series([species or None] * len(whole), dtype=pl.String),
            "year": np.tile(np.arange(LAST_YEAR - n_years, LAST_YEAR) + 1, len(stocks)),
            "count": whole,
            **{name: np.where(whole > 0, values.ravel().round(3), np.nan) for name, values in shares.items()},
        }
    ).fill_nan(None)
