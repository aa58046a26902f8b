"""Counts and settings to result frames. Private: use ``viability.assess_counts``."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from viability.assess.resolve import resolve_settings
    from viability.assess.stages import age_warnings, assess, goal_warnings

__all__ = ["age_warnings", "assess", "goal_warnings", "resolve_settings"]

# Loaded on first use, since a what-if needs none of the compiled kernels.
_HOMES = {"age_warnings": "stages", "assess": "stages", "goal_warnings": "stages", "resolve_settings": "resolve"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
