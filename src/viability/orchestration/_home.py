"""Chooses the folder in which the private server keeps its records."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

from platformdirs import user_cache_path

from viability._base.errors import ViabilityError


@contextmanager
def prefect_home() -> Iterator[Path]:
    """Yield PREFECT_HOME, else our folder in the user's cache, else a temporary folder."""
    chosen = os.environ.get("PREFECT_HOME")
    # One for each Prefect, since an older one cannot use a newer one's database.
    usual = user_cache_path("viability", appauthor=False) / f"prefect-{version('prefect')}"
    home = Path(chosen).expanduser() if chosen else usual
    obstacle = _obstacle_to_writing(home)
    if obstacle is None:
        yield home.resolve()
    elif chosen:
        raise ViabilityError(
            f"Cannot write to PREFECT_HOME, {home}: {obstacle.strerror}. "
            "Point it at a folder you can write to, or unset it."
        ) from obstacle
    else:
        with TemporaryDirectory(prefix="viability-prefect-") as temporary:
            yield Path(temporary)


def _obstacle_to_writing(folder: Path) -> OSError | None:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        probe = folder / uuid4().hex  # on Windows, tempfile tries for ever in a folder that denies writing
        probe.mkdir()
        probe.rmdir()
    except OSError as error:
        return error
    return None
