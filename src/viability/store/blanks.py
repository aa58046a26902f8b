"""A new database's bytes, kept in the user's cache folder, since its thousands of comments take seconds to write."""

import zlib
from collections.abc import Callable
from contextlib import suppress

import duckdb
from platformdirs import user_cache_path

from viability.store import schema
from viability.store.provenance import own_files_digest


def blank_file(make: Callable[[], bytes]) -> bytes:
    """Never the reference that databases are checked against, which is always made afresh."""
    name = f"{own_files_digest()[:16]}-{duckdb.__version__}-{_migrations_sum():08x}"
    kept = user_cache_path("viability", appauthor=False) / "blanks" / name
    with suppress(OSError, zlib.error):  # its checksum shows a file that is damaged or half written
        return zlib.decompress(kept.read_bytes())
    made = make()
    with suppress(OSError):  # then it is only slower
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(zlib.compress(made, 1))
    return made


def _migrations_sum() -> int:
    return zlib.crc32(b"".join(path.name.encode() + path.read_bytes() for path in schema.MIGRATIONS.values()))
