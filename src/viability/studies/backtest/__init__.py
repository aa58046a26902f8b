"""Forecasts made from earlier years, scored against what happened."""

from viability.studies.backtest.plan import backtest

__all__ = ["backtest"]
