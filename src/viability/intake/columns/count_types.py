"""Whether counts are animals, an index or logarithms: as the user says, or else as each one's header does."""

import math
import re

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import listed
from viability.intake.headers.classifier import classified
from viability.intake.headers.words import says, words_of

LOG_UNITS = {"log": 1.0, "log10": math.log(10)}
"""What turns each kind of logarithm into a natural one."""
_LARGEST_LOG = math.log(1e15)
_LARGEST_LOG_ERROR = 2


def _suggests_logs(header: str, rows: pl.DataFrame) -> bool:
    words = words_of(header)
    if not classified(header).is_log:
        return False
    if not says(words[-1], "numbers.place"):
        return True
    # Only its numbers tell Log Cabin Creek from log Alder Creek.
    counts = rows.filter(pl.col("source_column") == header, pl.col("count").is_finite())["count"]
    return bool((counts % 1 != 0).any() and (counts <= _LARGEST_LOG).all())


def with_count_type(rows: pl.DataFrame, kind: str | None, place: str) -> tuple[pl.DataFrame, list[str]]:
    """The rows with ``count_type`` set and any logarithms undone, and lines on what was done."""
    stated = pl.col("count_type")
    if kind == "index":
        return rows.with_columns(count_type=pl.lit(kind)), ["The counts are an index, not numbers of animals."]
    if kind == "total":
        line = "The counts are numbers of animals, except in rows that say that they are an index."
        return rows.with_columns(stated.fill_null(kind)), [line]
    headers = rows["source_column"].drop_nulls().unique(maintain_order=True).to_list()
    logged = [header for header in headers if _suggests_logs(header, rows)]
    lines: list[str] = []
    if kind:
        _require_logs_of(kind, logged, headers, place)
        rows, lines = _unlogged(rows, LOG_UNITS[kind], place)
    elif logged:
        raise ViabilityError(
            f"{place}: the header '{logged[0]}' suggests that the counts are logarithms. Are they? Give "
            "--count-type log for natural logarithms or --count-type log10 for those to base 10. "
            "If they are not, give --count-type total or --count-type index."
        )
    unstated = set(rows.filter(stated.is_null())["source_column"].unique())
    if indices := [header for header in headers if header in unstated and classified(header).is_index]:
        rows = rows.with_columns(
            stated.fill_null(pl.when(pl.col("source_column").is_in(indices)).then(pl.lit("index")))
        )
        quoted = listed([f"'{header}'" for header in indices], 3)
        remedy = "add a column count_type that says total" if kind else "give --count-type total"
        lines.append(
            f"Warning: the counts under {quoted} are taken as an index, as the "
            f"header suggests, so they get no risk of quasi-extinction. If they are numbers of animals, {remedy}."
        )
    return rows, lines


def _require_logs_of(kind: str, logged: list[str], headers: list[str], place: str) -> None:
    """Refuse where a header contradicts the option."""
    if logged and (plain := [header for header in headers if header not in logged]):
        raise ViabilityError(
            f"{place}: '{logged[0]}' suggests logarithms, but '{plain[0]}' does not. "
            "Load the two kinds apart, choosing the columns with --count."
        )
    for header in logged:
        text = " ".join(words_of(header))
        if re.search(r"\+ ?[\d.]", header) or re.search(r"\b(log 1 p|log 2|plus \d)\b", text):
            raise ViabilityError(
                f"{place}: '{header}' suggests logarithms with a number added first, or to base 2, "
                "which --count-type cannot undo. Give the counts themselves."
            )
        named = "log10" if re.search(r"\blog 10\b", text) else "log" if re.search(r"\b(ln|loge)", text) else kind
        if named != kind:
            raise ViabilityError(
                f"{place}: '{header}' suggests another base than that of --count-type {kind}. "
                f"Give --count-type {named}, or correct the header."
            )


def _unlogged(rows: pl.DataFrame, unit: float, place: str) -> tuple[pl.DataFrame, list[str]]:
    count = pl.col("count")
    for row in rows.filter(count.is_finite(), count * unit > _LARGEST_LOG).head(1).to_dicts():
        raise ViabilityError(
            f"{place}: the count {row['count_text']}, in row {row['source_row']}, is too large to be a logarithm. "
            "Correct it, or give --count-type total or --count-type index if the counts are not logarithms."
        )
    is_zero = pl.col("count_text").str.contains(r"(?i)^[-\u2212]inf(inity)?$")  # as R and numpy write the log of 0
    rows = rows.with_columns(count=pl.when(is_zero).then(0.0).otherwise((count * unit).exp()))
    lines = [f"The counts are {'natural' if unit == 1 else 'base-10'} logarithms, and are unlogged."]
    if "count_se" not in rows:
        return rows, lines
    errors = (pl.col("count_se") * unit, pl.col("count_variance").sqrt() * unit)
    if (rows.select(pl.coalesce(errors).fill_nan(None).median()).item() or 0) > _LARGEST_LOG_ERROR:
        raise ViabilityError(
            f"{place}: the counts' errors are too large to be those of logarithms. "
            "Give them on the same scale as the counts, or as a column count_cv."
        )
    se, root_variance = (error.sign() * ((error**2).exp() - 1).sqrt() * count for error in errors)
    limits = (pl.col("count_low", "count_high") * unit).exp()
    lines.append("Any standard errors, variances or limits are taken as those of the logarithms, and converted first.")
    return rows.with_columns(limits, count_se=se, count_variance=root_variance**2), lines
