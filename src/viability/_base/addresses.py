"""Web addresses, whose passwords and tokens must reach no store, log or message."""

import json
import os
import re
from typing import Any

from viability._base.errors import ViabilityError

# In the environment, because the process of a scheduled run inherits that and nothing else that Prefect does not store.
_HELD = "VIABILITY_HELD_ADDRESSES"
USERS_NO_PROXY = "VIABILITY_USERS_NO_PROXY"
"""The hosts that the user exempts from the proxy, while a flow exempts them all."""


def is_address(location: str) -> bool:
    return bool(re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", location))


def without_secrets(location: str) -> str:
    if not is_address(location):
        return location
    scheme, _, rest = location.partition("://")
    # A password may hold any character, but a port is only digits.
    if re.match(r"[^/?#:@\[]*:(?!\d*(?:[/?#]|$)).*@", rest):
        rest = rest.partition("@")[2]
    authority, slash, path = re.split(r"[?#;]", rest)[0].partition("/")
    return f"{scheme}://{authority.rpartition('@')[2]}{slash}{path}"


def held_back(location: str) -> str:
    """What to give a flow in the location's place: Prefect stores a flow's arguments."""
    if without_secrets(location) == location:
        return location
    held = json.loads(os.environ.get(_HELD, "[]"))
    held += [location] if location not in held else []
    os.environ[_HELD] = json.dumps(held)
    return f"{without_secrets(location)}#held-{held.index(location) + 1}"


def in_full(location: str) -> str:
    for number, address in enumerate(json.loads(os.environ.get(_HELD, "[]")), 1):
        if location == f"{without_secrets(address)}#held-{number}":
            return str(address)
    # What is left of the address might answer too, and with other data.
    if is_address(location) and re.search(r"#held-\d+$", location):
        raise ViabilityError(
            f"{without_secrets(location)}: the rest of this address was kept from Prefect, and this process lacks it. "
            "Start `viability schedule` with the whole address, and let it carry out a new run."
        )
    return location


def without_folders(location: str) -> str:
    """A local path as its file's name alone, whichever system wrote it. An address stays whole."""
    return location if is_address(location) else re.split(r"[/\\]", location.rstrip("/\\"))[-1]


def with_bare_names(value: Any) -> Any:
    """Settings as JSON has them, with every absolute path cut to its file's name."""
    if isinstance(value, dict):
        return {with_bare_names(key): with_bare_names(item) for key, item in value.items()}
    if isinstance(value, list):
        return [with_bare_names(item) for item in value]
    is_path = isinstance(value, str) and re.fullmatch(r"(/|[A-Za-z]:[/\\]|\\\\)[^*\n]*\w\.\w{2,7}", value)
    return without_folders(value) if is_path else value
