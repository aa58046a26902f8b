"""How a population's surveys were joined, and how much rests on that, in words."""

from collections.abc import Iterable

from viability._base.rows import Row
from viability._base.text import signed_change
from viability.report.status_words import change_range

_UNLIKE = 4


def without_surveys(series: Iterable[Row]) -> list[Row]:
    """A population stands for its surveys."""
    return [stock for stock in series if stock["survey_of"] is None]


def treatment_words(survey: Row) -> str:
    if survey["treatment"] == "scaled":
        is_unlike = max(survey["scale"], 1 / survey["scale"]) > _UNLIKE and survey["count_type"] != "index"
        doubt = ", which is so unlike that it may not cover the same ground" * is_unlike
        return f"Rescaled: it counts {survey['scale']:.3g} for each one on the population's scale{doubt}"
    return {
        "reference": "It sets the population's scale",
        "joined_as_is": "As it is: it ends before the later surveys begin, so its scale cannot be checked",
        "left_out": "Left out: without overlap, an index cannot be joined",
    }[survey["treatment"]]


def dependence_words(population: Row) -> str:
    if population["change_own_scales"] is None:
        return "The results take the surveys' scales as known. How much the change rests on that could not be measured."
    joined, free = (_direction(population, stem) for stem in ("change", "change_own_scales"))
    lesson = ""
    if joined:
        lesson = f" So the {joined} " + (
            "does not rest on the joining." if free == joined else "may rest on the joining."
        )
    return (
        f"The results take the surveys' scales as known, and give a change of {_change(population, 'change')}. "
        f"Fitted again with every survey on an unknown scale, it is {_change(population, 'change_own_scales')}.{lesson}"
    )


def _change(population: Row, stem: str) -> str:
    return f"{signed_change(population[stem])} ({change_range(population, stem)})"


def _direction(population: Row, stem: str) -> str:
    return "clear fall" if population[f"{stem}_high"] < 0 else "clear rise" if population[f"{stem}_low"] > 0 else ""
