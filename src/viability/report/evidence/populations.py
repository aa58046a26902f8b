"""How a population's surveys were joined, and how much rests on that, in words."""

from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from viability._base.rows import Row
from viability._base.text import signed_change
from viability.report.evidence.conclusions import StatusRow
from viability.report.evidence.status_words import signed_range

_UNLIKE = 4
_Stock = TypeVar("_Stock", bound=StatusRow)


def without_surveys(series: Iterable[_Stock]) -> list[_Stock]:
    """A population stands for its surveys."""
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
    joined = _Change(population["change"], population["change_low"], population["change_high"])
    free = _Change(
        population["change_own_scales"], population["change_own_scales_low"], population["change_own_scales_high"]
    )
    lesson = ""
    if joined.direction:
        rests = "does not rest" if free.direction == joined.direction else "may rest"
        lesson = f" So the {joined.direction} {rests} on the joining."
    return (
        f"The results take the surveys' scales as known, and give a change of {joined.words}. "
        f"Fitted again with every survey on an unknown scale, it is {free.words}.{lesson}"
    )


class _Change(NamedTuple):
    middle: float
    low: float
    high: float

    @property
    def words(self) -> str:
        return f"{signed_change(self.middle)} ({signed_range(self.low, self.high)})"

    @property
    def direction(self) -> str:
        return "clear fall" if self.high < 0 else "clear rise" if self.low > 0 else ""
