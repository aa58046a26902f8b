"""What a load did, in a few lines."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import polars as pl

from viability._base.text import counted, printable, shell_word, stock_label
from viability._base.tidy import ABSENT_AS_ZERO
from viability.store.changes import Changes
from viability.store.goal_changes import GoalChanges

_ERRORS_SHOWN = 10
_WARNINGS_SHOWN = 3


def describe_reading(name: str, reading: Sequence[str]) -> str:
    return "\n".join([f"Read {printable(name)}", *(f"  {printable(_shortened(line))}" for line in reading)])


def _shortened(line: str) -> str:
    """The line, with a list of row numbers cut to twenty."""
    return re.sub(r"(: (?:[\d-]+, ){19}[\d-]+), [-\d, ]+\.$", r"\1 and more; source_files.reading lists all.", line)


def describe_load(path: Path | None, load_id: int, changes: Changes, findings: pl.DataFrame) -> str:
    """What a load of counts did or, without a path, would do."""
    return "\n".join(map(printable, _lines(path, load_id, changes, findings)))


def describe_corrections(corrections: pl.DataFrame, already_made: pl.DataFrame) -> str:
    """Every one, since each was typed by hand and a slip should be seen."""
    lines = [
        f"{stock_label(row['stock'], row['run_timing'])}, {row['year']}: {row['old_count']:.15g} becomes "
        f'{row["corrected_count"]:.15g}. Reason: "{row["correction_reason"]}"'
        for row in corrections.to_dicts()
    ]
    lines += [
        f"{stock_label(row['stock'], row['run_timing'])}, {row['year']}: is {row['corrected_count']:.15g} already."
        for row in already_made.to_dicts()
    ]
    return "\n".join(map(printable, lines))


def describe_goals(path: Path | None, load_id: int, changes: GoalChanges, warnings: Sequence[str]) -> str:
    lines = list(_seen_before(changes))
    if rows := changes.rows.height and changes.rows.n_unique(
        ["source_file", "esu", "population", "run_timing", "species"]
    ):
        blank = f" ({n:,} left blank)" if (n := changes.rows["goal"].null_count()) else ""
        lines.append(f"{f'Load {load_id}' if path else 'Would load'}: goals of {counted(rows, 'population')}{blank}.")
    verb = "are" if path else "would be"
    lines += [f"The goals of {name} in load {earlier} {verb} set aside." for name, earlier in changes.displaced.items()]
    return "\n".join(map(printable, [*lines, *warnings]))


def describe_ages(path: Path | None, load_id: int, changes: GoalChanges, warnings: Sequence[str]) -> str:
    lines = list(_seen_before(changes))
    if changes.rows.height:
        lines.append(f"{f'Load {load_id}' if path else 'Would load'}: {counted(changes.rows.height, 'row')} of ages.")
    verb = "are" if path else "would be"
    lines += [f"The ages of {name} in load {earlier} {verb} set aside." for name, earlier in changes.displaced.items()]
    return "\n".join(map(printable, [*lines, *warnings]))


def _seen_before(changes: Changes | GoalChanges) -> Iterator[str]:
    for name, earlier in changes.repeated.items():
        yield f"{name} is already in the database, as load {earlier}; it changes nothing."
    for name, earlier in changes.revived.items():
        yield f"Warning: {name} was in load {earlier}, which was withdrawn. This load brings it back."


def _lines(path: Path | None, load_id: int, changes: Changes, findings: pl.DataFrame) -> Iterator[str]:
    yield from _seen_before(changes)
    if changes.n_superseded:
        yield (
            f"Note: later loads have revised {counted(changes.n_superseded, 'count')} in it. "
            "Those revisions stand; to go back, withdraw them or give --replace."
        )
    if changes.files.is_empty():
        return
    stored = changes.rows.select("stock_id", "count", "disposition").drop_nulls("count").filter(disposition="accepted")
    dropped = f", {changes.n_dropped:,} set aside" if changes.n_dropped else ""
    yield (
        f"{f'Load {load_id}' if path else 'Would load'}: {counted(stored.height, 'count')} "
        f"of {counted(stored['stock_id'].n_unique(), 'stock')} "
        f"({changes.n_new:,} new, {changes.n_revised:,} revised{dropped})."
    )
    if n_absent := (changes.rows["count_text"] == ABSENT_AS_ZERO).sum():
        yield f"Read as zero: {counted(int(n_absent), 'missing row')}, in years when the survey was made."
    telling = findings.filter(pl.col("rule").is_in(["absent_as_zero", "few_days", "negative_sum"]))
    for _, of_rule in telling.group_by("rule", maintain_order=True):
        yield from (f"  {message}" for message in of_rule["message"].head(_WARNINGS_SHOWN))
    errors = findings.filter(severity="error")
    if errors.height:
        yield f"{counted(errors.height, 'error')}; these rows are kept but left out of assessments:"
    for error in errors.head(_ERRORS_SHOWN).iter_rows(named=True):
        sheet = f", sheet {error['sheet']}" if error["sheet"] else ""
        yield f"  {error['source_file']}{sheet}, row {error['source_row']}: {error['message']}"
    if errors.height > _ERRORS_SHOWN:
        yield f"  and {errors.height - _ERRORS_SHOWN:,} more"
    warnings = findings.filter(severity="warning").group_by("rule").len().sort("rule")
    if warnings.height:
        yield "Warnings: " + ", ".join(f"{number:,} {rule}" for rule, number in warnings.iter_rows()) + "."
    if findings.height and path:
        database = shell_word(path)
        yield f'To list them: viability sql --db {database} "FROM quality_findings WHERE load_id = {load_id}"'


def stocks_in(changes: Changes) -> pl.DataFrame:
    """Each stock's number of counts and its first and last, to show whether the file was read as meant."""
    count = pl.col("count").drop_nulls()
    years = pl.col("year").filter(pl.col("count").is_not_null())
    stocks = (
        changes.rows.filter(disposition="accepted")
        .sort("year")
        .group_by("stock", "run_timing", "species", "esu", "survey_method")
        .agg(
            counts=count.len(),
            first_year=years.first(),
            first_count=count.first(),
            last_year=years.last(),
            last_count=count.last(),
        )
        .sort("esu", "stock", "run_timing", "species", "survey_method")
    )
    return stocks.select(column.name for column in stocks if column.dtype != pl.String or (column != "").any())


def goals_in(changes: GoalChanges) -> pl.DataFrame:
    """Each goal with its population's names, to show whether the file was read as meant."""
    names = [name for name in ("population", "run_timing", "species", "esu", "mpg") if (changes.rows[name] != "").any()]
    more = [name for name in ("goal_high", "from_year", "to_year") if changes.rows[name].count()]
    return changes.rows.select(*names, "goal", *more)
