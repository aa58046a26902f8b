"""The review's figures as people read them, rounded to what is steady. An unknown figure is empty text."""

from typing import TYPE_CHECKING

from viability._base.text import counted, fish, rough_risk, roughly, share_of

if TYPE_CHECKING:
    from viability.model.answers import PopulationRow

SHARE_LIMITS = (0.25, 0.5)


def years_words(first: int, last: int) -> str:
    return str(last) if first == last else f"{first}-{last}"


def whole(number: float) -> str:
    """A number of animals."""
    return "fewer than 1" if 0 < number < 1 else f"{number:,.0f}"


def size_words(number: float, is_index: bool) -> str:
    """Animals are whole, and an index need not be."""
    return fish(number) if is_index else whole(number)


def spoken(percentage: str) -> str:
    return percentage.replace("<", "under ").replace(">", "over ")


def figure(number: float, style: str | None) -> str:
    """A plan's measure, in the format that the plan gives it."""
    sign, size = "-" if number < 0 else "", abs(number)
    if style == "percent":
        return f"{sign}{size:,.0%}" if size >= 0.1 or not size else f"{sign}{size:.1%}"
    return sign + (whole(size) if style == "fish" else fish(size))


def ratio_words(ratio: float | None) -> str:
    """With more decimals where rounding would hide its side of 1."""
    if ratio is None or ratio >= 9.95:
        return "" if ratio is None else whole(ratio)
    return next((text for n in (1 if ratio > 1 else 2, 2, 3) if float(text := f"{ratio:.{n}f}") != 1), "1")


def percent_of(share: float) -> str:
    return "under 1%" if share < 0.01 else f"{share:.0%}"


def percent_under(share: float, limit: float) -> str:
    """A share that is under a limit, never rounded up onto it."""
    return f"just under {limit:.0%}" if percent_of(share) == percent_of(limit) else percent_of(share)


def share_words(share: float | None) -> str:
    """A percentage, never rounded up onto a quarter, a half or the whole, which ratings and concerns turn on."""
    if share is None:
        return ""
    return spoken(share_of(next((limit - 0.01 for limit in SHARE_LIMITS if limit - 0.01 < share < limit), share)))


def coverage_words(n_used: int | None, n_members: int | None) -> str:
    """Such as "2 of its 5 populations". Empty where a group's figure leaves none out."""
    if n_used is None or n_members is None or n_used == n_members:
        return ""
    return f"{n_used:,} of its {counted(n_members, 'population')}"


def yearly_words(trend: float | None) -> str:
    return "" if trend is None else f"{trend:+,.1%}".replace("-0.0%", "0.0%").replace("+0.0%", "0.0%")


def abundance_words(population: "PopulationRow") -> str:
    if (abundance := population["abundance"]) is None:
        return ""
    return size_words(abundance, population["basis"] == "index")


def baseline_words(population: "PopulationRow") -> str:
    if population["share_of_baseline"] is None:
        return ""
    years = years_words(population["baseline_start_year"], population["baseline_end_year"])
    share = round(population["share_of_baseline"], 9)
    if share <= 1:
        return f"{share_words(share)} of {years}"
    # How far above would read as good news, and so would being above at all where the other news is bad.
    return "" if population["is_concern"] or population["trend_label"].endswith("fell") else f"above {years}"


def risk_words(population: "PopulationRow") -> str:
    if population["is_quasi_extinct"]:
        return "already"
    return "" if population["risk_25"] is None else spoken(rough_risk(population["risk_25"]))


def outlook_words(population: "PopulationRow") -> str:
    if population["outlook_median"] is None:
        return ""
    ends = (forecast_words(end, population) for end in (population["outlook_low"], population["outlook_high"]))
    return " to ".join(dict.fromkeys(ends))


def forecast_words(number: float, population: "PopulationRow") -> str:
    if population["basis"] == "index":
        return fish(float(f"{number:.2g}"))
    return "0" if number < 0.5 else roughly(max(round(number), 1))
