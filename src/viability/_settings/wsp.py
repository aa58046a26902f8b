"""Settings for the rapid status of Canada's Wild Salmon Policy."""

from typing import Self

from pydantic import Field, model_validator

from viability._settings.section import Section
from viability._settings.values import Positive


class WspUnit(Section):
    """How one stock gets its rapid status. --wsp-specs replaces these entries with the rows of DFO's file."""

    stock: str | None = Field(None, examples=["Alder Creek"])
    """The stock's name."""
    id: str | None = Field(None, pattern=r"\S", examples=["CK-03"])
    """Or the ID that its name begins with. An ID without counts is passed over with a warning."""
    esu: str | None = Field(None, examples=["North Coast coho"])
    """Its ESU, where the name alone is ambiguous."""
    run_timing: str | None = Field(None, examples=["Fall"])
    """Its run timing, likewise."""
    generation_years: int | None = Field(None, ge=1, le=100, examples=[4])
    """Years in a generational average. The stock's generation time, rounded, unless given."""
    absolute_abundance: bool | None = Field(None, examples=[False])
    """Whether to use this metric. Unless given, it is used where the counts are not an index."""
    relative_abundance: bool = True
    """Whether to use this metric, which needs both benchmarks."""
    long_term_trend: bool = True
    """Whether to use this metric."""
    percent_change: bool = True
    """Whether to use this metric."""
    lower_benchmark: Positive | None = Field(None, examples=[2000])
    """For relative abundance, in wild spawners. Unless given, the stock's own s_gen, if it has one."""
    upper_benchmark: Positive | None = Field(None, examples=[8000])
    """Likewise. Unless given, 80% of the stock's own s_msy, if it has one."""
    is_cyclic: bool = False
    """Whether relative abundance is the count of the dominant cycle line. Its benchmarks must be given here."""
    dominant_year: int | None = Field(None, ge=1000, le=9999, examples=[1950])
    """Any year of that line."""
    trend_generations: int = Field(3, ge=1, le=100)
    """Generations in the window of the percent change."""
    trend_extra_years: int = Field(0, ge=0, le=100)
    """Years added to that window."""
    smooth_percent_change: bool = False
    """Whether the percent change is that of the generational averages."""
    smooth_long_term: bool = False
    """Whether the long-term trend is."""
    long_term_minimum: int = Field(15, ge=1)
    """Fewest values that the long-term trend needs."""
    absolute_benchmarks: tuple[float, float] = (1000, 10_000)
    """Lower and upper, for that metric's own colour. The tree's thresholds are fixed."""
    long_term_benchmarks: tuple[float, float] = (50, 75)
    """Likewise, in percent."""
    change_benchmarks: tuple[float, float] = (-25, -15)
    """Likewise, in percent."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if (self.stock is None) == (self.id is None):
            raise ValueError("give either stock or id")
        pairs = [self.absolute_benchmarks, self.long_term_benchmarks, self.change_benchmarks]
        if self.lower_benchmark and self.upper_benchmark:
            pairs.append((self.lower_benchmark, self.upper_benchmark))
        for lower, upper in pairs:
            if lower > upper:
                raise ValueError(f"the lower benchmark, {lower:.12g}, is above the upper, {upper:.12g}; correct them")
        if self.is_cyclic and self.lower_benchmark and self.dominant_year is None:
            raise ValueError("a cyclic unit's benchmarks need its dominant_year")
        if self.dominant_year and not self.is_cyclic:
            raise ValueError("dominant_year needs is_cyclic = true")
        return self


class WspSettings(Section):
    """The rapid status of Canada's Wild Salmon Policy. No stock gets one unless it is asked for here."""

    all_stocks: bool = False
    """Whether stocks without an entry in wsp.units get one too, with an entry's defaults."""
    first_year: int = Field(1995, ge=1000, le=9999)
    """Rows begin in this year, as DFO's do, or with a stock's record if that is earlier."""
    fitted_benchmarks: bool = False
    """Whether benchmarks that you do not give are Sgen and 80% of Smsy from the stock's Ricker curve."""
    count_cv: float = Field(0.2, ge=0, le=5)
    """The error assumed for counts that state none. It affects only the probabilities of the colours."""
    benchmark_cv: float = Field(0.2, ge=0, le=5)
    """Likewise for benchmarks that you give."""
    draws: int = Field(1000, ge=100, le=20_000)
    """Random draws behind those probabilities."""
    units: tuple[WspUnit, ...] = Field(
        (), examples=[[{"stock": "Alder Creek", "lower_benchmark": 2000, "upper_benchmark": 8000}]]
    )

    @property
    def is_wanted(self) -> bool:
        return self.all_stocks or bool(self.units)


def plain_id(text: str) -> str:
    """DFO writes one ID as both CK_03 and CK-03."""
    return text.strip().replace("_", "-").upper()
