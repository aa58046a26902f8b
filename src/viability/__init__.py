"""Growth rates, decline risks and an audit trail for salmon stocks and other wildlife counts.

The names in ``__all__`` are the whole public Python interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from viability._base.errors import ViabilityError
from viability._base.resources import ROOT as _ROOT

if TYPE_CHECKING:
    from viability._settings import Settings, read_settings
    from viability.pipelines.in_memory import Assessment, assess_counts

__all__ = ["Assessment", "Settings", "ViabilityError", "assess_counts", "read_settings"]

# In a checkout, flows/ sits beside src/ and not inside the package.
if str(_ROOT) not in __path__:
    __path__.append(str(_ROOT))

# Loaded on first use, so that commands which only read start quickly.
_HOMES = {
    "Assessment": "pipelines.in_memory",
    "assess_counts": "pipelines.in_memory",
    "Settings": "_settings",
    "read_settings": "_settings",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'viability' has no attribute {name!r}")
    return getattr(import_module(f"viability.{_HOMES[name]}"), name)
