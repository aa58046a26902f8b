"""Kinds of value that several sections of the settings use."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field


def period_years(period: str) -> tuple[int, int] | None:
    """The first and last year of a text such as ``1995-2014``."""
    match = re.fullmatch(r"(\d{4})-(\d{4})", period)
    return (int(match[1]), int(match[2])) if match and match[1] < match[2] else None


def _check_window(name: str) -> str:
    if name not in ("full", "recent", "moving") and not period_years(name):
        raise ValueError(f"'{name}' is not a window: give full, recent, moving or two rising years, as in 1995-2014")
    return name


def _check_period(period: str) -> str:
    if not period_years(period):
        raise ValueError(f"'{period}' is not a period: give two rising years, as in 1960-1975")
    return period


def _no_repeats(values: tuple[object, ...]) -> tuple[object, ...]:
    return tuple(dict.fromkeys(values))


WindowName = Annotated[str, AfterValidator(_check_window)]
Period = Annotated[str, AfterValidator(_check_period)]
Probability = Annotated[float, Field(ge=0, le=1)]
Share = Annotated[float, Field(gt=0, lt=1)]
Positive = Annotated[float, Field(gt=0)]
Years = Annotated[int, Field(ge=1, le=500)]
Distinct = AfterValidator(_no_repeats)
