"""Whether another process holds a database file, and which."""

import re
import sys
from pathlib import Path

# These are DuckDB's own words. What the system adds is in the user's language.
_CONFLICT = re.compile(r"Conflicting lock|Could not set lock|already open in")
_NOT_OPENED = "Cannot open file"
_SHARING_VIOLATIONS = (32, 33)


def may_be_held(message: str) -> bool:
    return bool(_CONFLICT.search(message)) or _NOT_OPENED in message


def is_held(path: Path, message: str) -> bool:
    """``message`` is DuckDB's, on failing to open it."""
    return bool(_CONFLICT.search(message)) or (_NOT_OPENED in message and _windows_error(path) in _SHARING_VIOLATIONS)


def _windows_error(path: Path) -> int | None:
    """The number of the error on opening it for this process alone."""
    if sys.platform == "win32":
        import _winapi

        try:
            _winapi.CloseHandle(_winapi.CreateFile(str(path), _winapi.GENERIC_READ, 0, 0, _winapi.OPEN_EXISTING, 0, 0))
        except OSError as error:
            return error.winerror
    return None


def holder_in(message: str) -> str:
    match = re.search(r"(?:held in|open in)\s+(.+?\(PID \d+\)(?: by user [^\s.]+)?)", message, re.DOTALL)
    return match[1] if match else "another process"
