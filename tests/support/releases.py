"""The databases that released versions wrote."""

import json
import lzma
from pathlib import Path

KEPT = Path(__file__).parents[1] / "store/released"


def restore(format_version, path="viability.duckdb"):
    """Unpack a release's database, and give the facts recorded with it."""
    packed = KEPT / f"format_{format_version}.duckdb.xz"
    Path(path).write_bytes(lzma.decompress(packed.read_bytes()))
    return json.loads((KEPT / f"format_{format_version}.json").read_text())
