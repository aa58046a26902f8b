"""What a file loads as. It uses only what every release has, so that one on PYTHONPATH can be recorded."""

import hashlib

import polars as pl

from viability import intake, quality
from viability._settings.load import LoadSettings

_STOCKS_LISTED = 5


def outcome(path, options):
    settings = LoadSettings(**options)
    sources = intake.read_sources([str(path)], settings)
    rows = quality.check_rows(intake.identify(sources, pl.DataFrame(), settings), settings)[0]
    rows = rows.filter(disposition="accepted")
    stocks = sorted(rows.select("stock", "stock_id").unique().rows())
    counts = sorted(rows.drop_nulls("count").select("stock_id", "year", pl.col("count").round(6)).rows())
    return {
        "n_stocks": len(stocks),
        "n_counts": len(counts),
        "first_stocks": [list(each) for each in stocks[:_STOCKS_LISTED]],
        "digest_of_stocks": hashlib.sha256(repr(stocks).encode()).hexdigest()[:12],
        "digest_of_counts": hashlib.sha256(repr(counts).encode()).hexdigest()[:12],
    }
