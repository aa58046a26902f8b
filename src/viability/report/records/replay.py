"""What a replay found."""

import textwrap
from collections import Counter
from collections.abc import Iterator

from viability._base.rows import Row
from viability._base.text import counted, table_lines
from viability.store.comparison import Comparison
from viability.store.corrections import descriptions
from viability.store.releases import release_name


def is_reproduced(comparisons: list[Comparison], tolerance: float) -> bool:
    return all(each.largest <= tolerance and not each.n_unlike for each in comparisons)


def _correction_lines(comparisons: list[Comparison]) -> Iterator[str]:
    for name, description in descriptions().items():
        if tables := [f"{counted(n, 'row')} of {each.table}" for each in comparisons if (n := each.corrected[name])]:
            text = f"Correction {name} ({', '.join(tables)}): {description}"
            yield textwrap.fill(text, 118, initial_indent="  ", subsequent_indent="    ")


def _rounding_lines(comparisons: list[Comparison]) -> Iterator[str]:
    for kind, n_values in sum((each.rounded for each in comparisons), Counter[str]()).items():
        tables = ", ".join(each.table for each in comparisons if each.rounded[kind])
        yield f"  {counted(n_values, 'value')} in {tables}: {kind}."


def replay_lines(run: Row, comparisons: list[Comparison], tolerance: float) -> Iterator[str]:
    columns = ("table", "rows", "rows that differ in kind", "largest difference", "where")
    yield from table_lines(columns, [(c.table, c.n_rows, c.n_unlike, c.largest, c.where) for c in comparisons])
    largest, n_unlike = max(c.largest for c in comparisons), sum(c.n_unlike for c in comparisons)
    passed = is_reproduced(comparisons, tolerance)
    corrected = list(_correction_lines(comparisons))
    if corrected:
        yield from ("\nThat leaves out what these corrections, made since the run, have changed:", *corrected, "")
    rounded = list(_rounding_lines(comparisons))
    if rounded:
        yield from ("\nThat leaves out what rounding on another processor or library can change:", *rounded, "")
    unlike = f", and {n_unlike:,} rows are missing, extra or differ in text" if n_unlike else ""
    yield (
        f"Run {run['run_id']} {'is' if passed else 'is NOT'} reproduced"
        f"{', apart from those corrections' if passed and corrected else ''}: "
        f"the largest {'other ' if corrected or rounded else ''}difference is {largest:.3g} "
        f"(tolerance {tolerance:g}){unlike}."
    )
    if not passed:
        yield f"It was computed by viability {release_name(run)} with {run['library_versions']}."
        yield "Install those versions and replay it again, and run `viability verify`."
