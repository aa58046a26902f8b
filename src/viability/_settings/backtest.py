"""Settings for backtests."""

from pydantic import Field

from viability._settings.section import Section


class BacktestSettings(Section):
    """Forecasts made from earlier years, and compared with what happened."""

    fit_years: int = Field(16, ge=15, le=100)
    """Years fitted."""
    horizon: int = Field(10, ge=1, le=50)
    """Years forecast."""
    step: int = Field(5, ge=1)
    """Years between origins."""
