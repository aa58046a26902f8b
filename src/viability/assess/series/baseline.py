"""The years that stand for what a population once was."""

from viability._settings.values import period_years
from viability.methods.series import Ints

BASELINE_GENERATIONS = 3


def baseline_places(counted: Ints, years: Ints, generation: int, named: str | None) -> Ints:
    """Those of the ``counted`` places that lie in the named period, or else in the first three generations."""
    if named:
        first, last = period_years(named) or (0, 0)
        return counted[(years[counted] >= first) & (years[counted] <= last)]
    # It never takes in the last generation, and reaches further where its years hold under a generation's counts.
    earlier = counted[:-generation]
    size = max(generation, int((earlier < counted[0] + BASELINE_GENERATIONS * generation).sum()))
    return earlier[:size] if len(earlier) >= generation else earlier[:0]
