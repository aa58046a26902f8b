"""How a population's surveys were joined, and how much rests on that, in words."""

from collections.abc import Iterable
from typing import TypeVar

from viability._base.rows import Row
from viability._base.text import change_with_interval
from viability.report.evidence.conclusions import StatusRow

_UNLIKE = 4
_Stock = TypeVar("_Stock", bound=StatusRow)


def without_surveys(series: Iterable[_Stock]) -> list[_Stock]:
    """The stocks and populations, less the surveys that make up a population."""
    return [stock for stock in series if stock["survey_of"] is None]


def treatment_words(survey: Row) -> str:
    if survey["treatment"] == "scaled":
        is_unlike = max(survey["scale"], 1 / survey["scale"]) > _UNLIKE and survey["count_type"] != "index"
        doubt = ", which is so unlike that it may not cover the same ground" if is_unlike else ""
        return f"Rescaled: it counts {survey['scale']:.3g} for each one on the population's scale{doubt}"
    return {
        "reference": "It sets the population's scale",
        "joined_as_is": "As it is: it ends before the later surveys begin, so its scale cannot be checked",
        "left_out": "Left out: without overlap, an index cannot be joined",
    }[survey["treatment"]]


def dependence_words(population: StatusRow) -> str:
    if population["change"] is None or population["change_own_scales"] is None:
        return "The results take the surveys' scales as known. How much the change rests on that could not be measured."
    joined = population["change"], population["change_low"], population["change_high"]
    free = population["change_own_scales"], population["change_own_scales_low"], population["change_own_scales_high"]
    lesson = ""
    if direction := _direction(*joined[1:]):
        rests = "does not rest" if _direction(*free[1:]) == direction else "may rest"
        lesson = f" So the {direction} {rests} on the joining."
    return (
        f"The results take the surveys' scales as known, and give a change of {change_with_interval(*joined)}. "
        f"Fitted again with every survey on an unknown scale, it is {change_with_interval(*free)}.{lesson}"
    )


def _direction(low: float, high: float) -> str:
    return "clear fall" if high < 0 else "clear rise" if low > 0 else ""
