"""Who, when and with what software."""

import getpass
import hashlib
import json
import os
import platform
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version

from viability._base.resources import PACKAGE, ROOT
from viability.store.releases import VERSION

_LIBRARIES = ("duckdb", "great-expectations", "llvmlite", "numba", "numpy", "polars", "prefect", "scipy")


def stamp() -> dict[str, object]:
    try:
        user = getpass.getuser()
    except (KeyError, OSError, ImportError):  # a container's user, or a Windows service, may have no name
        user = f"uid {os.getuid()}" if hasattr(os, "getuid") else "unnamed user"
    now = datetime.now(UTC).replace(tzinfo=None)
    return {"created_at": now, "created_by": user, "software_version": VERSION}


@cache
def software() -> dict[str, str]:
    libraries = {"python": platform.python_version(), **{name: version(name) for name in _LIBRARIES}}
    return {"software_digest": own_files_digest(), "library_versions": json.dumps(libraries)}


@cache
def own_files_digest() -> str:
    """The same for a checkout and for the wheel built from it."""
    files = {path.relative_to(PACKAGE).as_posix(): path for path in PACKAGE.rglob("*.py")}
    for folder, pattern in (("flows", "*.py"), ("sql", "*.sql"), ("schemas", "*.*")):
        files |= {path.relative_to(ROOT).as_posix(): path for path in (ROOT / folder).rglob(pattern)}
    digest = hashlib.sha256()
    for name in sorted(files):
        digest.update(name.encode() + hashlib.sha256(files[name].read_bytes().replace(b"\r\n", b"\n")).digest())
    return digest.hexdigest()
