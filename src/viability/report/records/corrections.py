"""The corrections that explain an old run's differences from its replay."""

import textwrap
from collections.abc import Iterator, Mapping

from viability._base.text import counted
from viability.store.corrections import descriptions


def correction_lines(corrected: Mapping[str, Mapping[str, int]]) -> Iterator[str]:
    """``corrected`` has the number of rows changed, by table and correction."""
    for name, description in descriptions().items():
        if tables := [
            f"{counted(rows[name], 'row')} of {table}" for table, rows in corrected.items() if rows.get(name)
        ]:
            text = f"Correction {name} ({', '.join(tables)}): {description}"
            yield textwrap.fill(text, 118, initial_indent="  ", subsequent_indent="    ")
