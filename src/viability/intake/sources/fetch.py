"""A path or a web address to its bytes."""

from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

from viability._base.addresses import in_full, is_address, without_secrets
from viability._base.errors import ViabilityError
from viability._settings.load import LoadSettings
from viability.intake.sources.size_limit import check_size


@dataclass(frozen=True)
class Fetched:
    name: str
    location: str
    content: bytes


def fetch(location: str, settings: LoadSettings) -> Fetched:
    if not is_address(location):
        return Fetched(Path(location).name, location, _read_file(location, settings))
    from viability.intake.sources.download import download  # httpx is slow to import

    name, content = download(in_full(location), settings)
    return Fetched(name, without_secrets(location), content)


def _read_file(location: str, settings: LoadSettings) -> bytes:
    path = Path(location)
    try:
        check_size(path.stat().st_size, location, settings)
        content = BytesIO()
        with path.open("rb") as file:
            # A pipe has no size until it has been read.
            while chunk := file.read(1 << 20):
                content.write(chunk)
                check_size(content.tell(), location, settings)
    except OSError as error:
        raise ViabilityError(f"{location}: cannot be read ({error.strerror}). Check the path.") from None
    return content.getvalue()
