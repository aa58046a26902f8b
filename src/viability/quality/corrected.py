"""Refuse a file that would undo a correction."""

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import counted, printable, stock_label

_KEY = ["stock_id", "year"]
_COUNTS_NAMED = 5
_SAME = 1e-12
"""Relative. A count that has passed through a spreadsheet may differ in its last digits."""


def refuse_undoing(rows: pl.DataFrame, stored: pl.DataFrame, corrections: pl.DataFrame) -> None:
    """``rows`` are the load's, and ``corrections`` those of every load that was not withdrawn, oldest first."""
    if corrections.is_empty():
        return

    def is_count(name: str) -> pl.Expr:
        return ((pl.col("count") - pl.col(name)).abs() <= _SAME * pl.col(name)).fill_null(False)

    undone = (
        rows.filter(disposition="accepted")
        .join(corrections, _KEY, maintain_order="left_right")
        .join(stored.select(*_KEY, now="count"), _KEY, "left", maintain_order="left")
        .filter(is_count("old_count"), ~is_count("now"))
        .unique(_KEY, keep="last", maintain_order=True)
    )
    if undone.is_empty():
        return
    lines = [
        f"{row['source_file']}{', sheet ' + row['sheet'] if row['sheet'] else ''}, row {row['source_row']}: would "
        f"bring back {row['old_count']:.15g} for '{stock_label(row['stock'], row['run_timing'])}' in {row['year']}, "
        f"which load {row['load_id']} corrected to {row['corrected_count']:.15g}. "
        f'Reason: "{row["correction_reason"]}"'
        for row in undone.head(_COUNTS_NAMED).to_dicts()
    ]
    if undone.height > _COUNTS_NAMED:
        lines.append(f"The same holds for {counted(undone.height - _COUNTS_NAMED, 'more count')}.")
    lines.append("Nothing was loaded. Make the same correction in the file, or give --overwrite to undo it.")
    raise ViabilityError("\n".join(map(printable, lines)))
