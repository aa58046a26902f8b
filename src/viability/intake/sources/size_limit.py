"""The limit on a file's size."""

from functools import partial

from viability._base.errors import ViabilityError
from viability._settings.load import LoadSettings


def check_size(n_bytes: int, shown: str, settings: LoadSettings, exceeds: str = "is larger than") -> None:
    if n_bytes > settings.max_file_megabytes * 1e6:
        raise ViabilityError(
            f"{shown}: {exceeds} {settings.max_file_megabytes:g} MB. Split it, or raise load.max_file_megabytes."
        )


check_unpacked = partial(check_size, exceeds="unpacks to over")
