"""Which files hold the counting error of which others."""

import re
from collections.abc import Sequence
from pathlib import Path

from viability._base.errors import ViabilityError
from viability._settings.load import LoadSettings

ERROR_ENDING = r"log[-_. ]?s[de]|se|sd|cv|stderr|errors?"
ERROR_NAME = re.compile(rf"(?i)(.+?)[-_. ]({ERROR_ENDING})")


def error_files_of(locations: Sequence[str], settings: LoadSettings) -> dict[str, str]:
    """Where the errors of each file of counts are: as the settings say, or as the files' names do."""
    named = {each: counts for each in locations if (counts := _counts_named_by(each, locations))}
    by_name = {counts: each for each, counts in named.items()}
    stated = {}
    for location in locations:
        if location not in by_name.values() and (errors := settings.picks_for(_path(location).name).errors):
            beside = Path(location).parent / errors
            stated[location] = str(beside) if "://" not in errors and beside.is_file() else errors
    if len(stated) > 1:
        stated = {counts: errors for counts, errors in stated.items() if not is_same_file(counts, errors)}
    for counts, errors in stated.items():
        is_shared = list(stated.values()).count(errors) > 1 or (settings.errors and len(stated) > 1)
        if is_shared or is_same_file(counts, errors):
            raise ViabilityError(
                f"{_path(errors).name}: can hold the errors of only one other file. Give that one file with --errors."
            )
    for each, counts in named.items():
        if not is_same_file(each, chosen := stated.get(counts, by_name[counts])):
            both = f"{_path(each).name} and {_path(chosen).name}"
            raise ViabilityError(f"{_path(counts).name}: both {both} could hold its errors. Give one.")
    return by_name | stated


def is_same_file(location: str, other: str) -> bool:
    return location == other or ("://" not in location and Path(location).resolve() == Path(other).resolve())


def _counts_named_by(location: str, locations: Sequence[str]) -> str | None:
    """The file NAME, if this one is NAME_se or the like and lies beside it."""
    path = _path(location)
    if not (named := ERROR_NAME.fullmatch(path.stem)):
        return None
    wanted = (path.parent, named[1].casefold())
    fits = [other for other in locations if (_path(other).parent, _path(other).stem.casefold()) == wanted]
    return min(fits, key=lambda other: _path(other).suffix != path.suffix, default=None)


def _path(location: str) -> Path:
    return Path(re.split(r"[?#]", location)[0]) if "://" in location else Path(location).absolute()
