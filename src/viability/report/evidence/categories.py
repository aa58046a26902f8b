"""A unit's rows of `decline_categories`, in words."""

from collections.abc import Sequence

from viability._base.rows import Row
from viability._base.text import percent, sentence, signed_change
from viability.report.evidence.status_words import change_range

_NAMES = {"CR": "Critically Endangered", "EN": "Endangered", "VU": "Vulnerable", "LC": "not met (LC)"}


def chances_by_criterion(categories: Sequence[Row]) -> dict[str, str]:
    found: dict[str, list[str]] = {}
    for row in categories:
        name = _NAMES.get(row["category"], row["category"])
        found.setdefault(row["criterion"], []).append(f"{name} {percent(row['probability'])}")
    return {criterion: ", ".join(chances) for criterion, chances in found.items()}


def other_criteria(categories: Sequence[Row]) -> list[str]:
    return [f"{name}: {chances}." for name, chances in chances_by_criterion(categories).items() if name != "A2"]


def basis_words(categories: Sequence[Row]) -> str:
    first = categories[0]
    of_wild = "" if first["hatchery_effectiveness"] is None else " in the wild-born"
    return (
        f"From a smoothed change{of_wild} of {signed_change(first['change'])} ({change_range(first)}) in "
        f"{first['span_years']} years, fitted as JARA does, so it can differ from the change and the verdicts here. "
        f"LC does not mean safe: an earlier collapse or a small size is not tested. {sentence(first['note'])}"
    ).rstrip()
