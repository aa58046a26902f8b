"""Backtests, simulators, and studies of the estimators and indicators. Private."""
