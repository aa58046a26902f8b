"""The limit on a file's size."""

from viability._base.errors import ViabilityError
from viability._settings.load import LoadSettings


def check_size(n_bytes: int, shown: str, settings: LoadSettings) -> None:
    if n_bytes > settings.max_file_megabytes * 1e6:
        raise ViabilityError(
            f"{shown}: is larger than {settings.max_file_megabytes:g} MB. Split it, or raise load.max_file_megabytes."
        )


def check_unpacked(n_bytes: int, name: str, settings: LoadSettings) -> None:
    if n_bytes > settings.max_file_megabytes * 1e6:
        raise ViabilityError(
            f"{name}: unpacks to over {settings.max_file_megabytes:g} MB. Split it, or raise load.max_file_megabytes."
        )
