"""The path through the decision tree, in words."""

from math import isnan

from viability.methods.rapid_status import FEW, HIGH_TREND, LOW_TREND, STEEP_FALL, VERY_FEW, WELL_ABOVE


def _told_apart(value: float, *limits: float) -> str:
    """The value, with enough decimals to tell it from each limit."""
    decimals = 2 if 0 < abs(value) < 10 else 0
    while decimals < 6 and any(value != limit and round(value, decimals) == round(limit, decimals) for limit in limits):
        decimals += 1
    return f"{value:,.{decimals}f}"


def path_in_words(
    absolute: float, relative: float, lower: float, upper: float, long_term: float, change: float, is_cyclic: bool
) -> str:
    if isnan(absolute):
        steps = ["There is no absolute abundance"]
    else:
        band = f"under {VERY_FEW:,}" if absolute < VERY_FEW else f"at least {VERY_FEW:,} but under {FEW:,}"
        band = f"at least {FEW:,}" if absolute >= FEW else band
        steps = [f"The last generation's geometric mean, {_told_apart(absolute, VERY_FEW, FEW)}, is {band}"]
    if absolute < VERY_FEW:
        pass
    elif isnan(relative + lower + upper):
        steps += ["There is no relative abundance", *_trends(long_term, change, absolute < FEW)]
    else:
        name = "The dominant line's count" if is_cyclic else "The last generation's geometric mean"
        subject = (
            f"{name}, {_told_apart(relative, lower, WELL_ABOVE * upper)}," if is_cyclic or isnan(absolute) else "It"
        )
        steps.append(f"{subject} is {_against_benchmarks(relative, lower, upper, absolute < FEW)}")
    return ". ".join(steps) + "."


def _against_benchmarks(relative: float, lower: float, upper: float, is_few: bool) -> str:
    of_lower = f"the lower benchmark of {_told_apart(lower, relative)}"
    of_upper = f"{WELL_ABOVE} times the upper benchmark of {_told_apart(upper)}"
    if relative < lower:
        return f"under {of_lower}"
    if is_few:
        return f"not under {of_lower}"
    return f"at least {of_upper}" if relative / upper >= WELL_ABOVE else f"not under {of_lower}, but under {of_upper}"


def _trends(long_term: float, change: float, is_few: bool) -> list[str]:
    if isnan(long_term):
        return ["There is no long-term trend"]
    level = f"The last generation is {long_term:,.0f}% of the long-term average"
    if long_term < LOW_TREND:
        return [f"{level}, under {LOW_TREND}%"]
    if is_few:
        return [f"{level}, not under {LOW_TREND}%"]
    recent = f"The percent change, {_told_apart(change, STEEP_FALL)}%, is"
    if change < STEEP_FALL:
        return [f"{level}, not under {LOW_TREND}%", f"{recent} below {STEEP_FALL}%"]
    band = f"at least {HIGH_TREND}%" if long_term >= HIGH_TREND else f"at least {LOW_TREND}% but under {HIGH_TREND}%"
    return [f"{level}, {band}", "There is no percent change" if isnan(change) else f"{recent} not below {STEEP_FALL}%"]
