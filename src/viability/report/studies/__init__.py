"""The backtest and the studies, in tables and words."""
