"""The environment variables that keep Prefect and Great Expectations on this machine."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.request import getproxies

from viability._base.addresses import USERS_NO_PROXY
from viability._base.authorities import USERS_CERT_FILE, authorities_file, converted_to_pem

NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}


TEMPORARY_SERVER = {
    "PREFECT_API_URL": None,
    "PREFECT_API_AUTH_STRING": None,
    "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "true",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "120",
}


def server_without_proxy(address: str) -> dict[str, str]:
    """Exempt a Prefect server on this machine from the user's proxy, and keep that proxy for downloads."""
    proxies = getproxies()
    exempt = os.environ.get(USERS_NO_PROXY, proxies.pop("no", ""))
    if not proxies or not re.match(r"\w+://([^/]*@)?(127\.0\.0\.1|localhost|\[::1\])(:|/|$)", address):
        return {}
    # Any proxy variable hides the system's settings on macOS and Windows, so those are restated.
    restated = {f"{scheme}_proxy": proxy for scheme, proxy in proxies.items()}
    # Short of this, Prefect's client sets up every proxy, and fails on a kind that it does not know.
    return restated | {"no_proxy": "*", "NO_PROXY": "*", USERS_NO_PROXY: exempt}


@contextmanager
def authorities_for(address: str) -> Iterator[None]:
    """Prefect loads SSL_CERT_FILE even for plain HTTP, and only as PEM. Downloads still get the user's own file."""
    own = authorities_file()
    if own and not address.lower().startswith("https:"):
        with exported({USERS_CERT_FILE: own, "SSL_CERT_FILE": None}):
            yield
    elif own and (pem := converted_to_pem(own)):
        with TemporaryDirectory(prefix="viability-") as folder:
            (copy := Path(folder) / "authorities.pem").write_text(pem, encoding="ascii")
            with exported({USERS_CERT_FILE: own, "SSL_CERT_FILE": str(copy)}):
                yield
    else:
        yield


def home_without_profiles(home: Path) -> dict[str, str]:
    """Use this home but none of the user's profiles, which may name Cloud or another database."""
    return {
        "PREFECT_HOME": str(home),
        "PREFECT_PROFILES_PATH": str(home / "no-profiles.toml"),
        "PREFECT_PROFILE": "ephemeral",  # Prefect's built-in default
    }


@contextmanager
def exported(variables: Mapping[str, str | None]) -> Iterator[None]:
    """Set or unset environment variables, and put back what was there afterwards."""
    before = {name: os.environ.get(name) for name in variables}
    _set(variables)
    try:
        yield
    finally:
        _set(before)


def _set(variables: Mapping[str, str | None]) -> None:
    for name, value in variables.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
