"""Counting error that comes in a second file, of the same shape as the counts."""

import re
from dataclasses import replace
from pathlib import Path

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.tidy import IDENTITY
from viability.intake.formats.grid import HEADER_SEARCH_ROWS, Grid
from viability.intake.headers.classifier import classified
from viability.intake.headers.words import header_key
from viability.intake.layouts.cells import as_number
from viability.intake.sources.error_files import ERROR_ENDING, ERROR_NAME

_KEY = (*IDENTITY, "year", "copy")
_MEANINGS = {
    "cv": "coefficients of variation",
    "se": "standard errors",
    "log_sd": "standard deviations of the log count",
}
# The bounds within which a file's median error is believable, as a share of the count and on the log scale.
_SHARES_OF_COUNT = (0.005, 0.5)
_LARGEST_RELATIVE = 2


def with_headers_of(errors: Grid, counts: Grid, count_headers: set[str]) -> Grid:
    """Let 'Alder SE' stand for 'Alder', and a plain 'se' for the only column of counts."""
    for index, row in enumerate(counts.cells.head(min(HEADER_SEARCH_ROWS, errors.cells.height)).to_dicts()):
        columns = [at for at in counts.columns if row[at] in count_headers and at in errors.columns]
        if not columns:
            continue
        cells = errors.cells
        for at in columns:
            name = f"({re.escape(header_key(row[at]))}){'?' if len(count_headers) == 1 else ''}"
            if re.fullmatch(rf"{name}({ERROR_ENDING})|({ERROR_ENDING}){name}", header_key(cells[at][index] or "")):
                is_header = pl.int_range(pl.len()) == index
                cells = cells.with_columns(pl.when(is_header).then(pl.lit(row[at])).otherwise(at).alias(at))
        # A total that was left out of the counts, though its errors are no sum, is left out here too.
        spare = {row[at] for at in counts.columns if classified(row[at] or "").is_summary} - count_headers
        totals = [at for at in errors.columns if cells[at][index] in spare]
        return replace(errors, cells=cells.with_columns(pl.lit(None, pl.String).alias(at) for at in totals))
    return errors


def with_errors(
    counts: pl.DataFrame, errors: pl.DataFrame, kind: str | None, scale: int | None, log_unit: float | None
) -> tuple[pl.DataFrame, str]:
    """The counts' rows with ``count_cv``, and what the errors were taken to be. Both files were read as counts."""
    name, counts_name = errors["source_file"][0], counts["source_file"][0]
    if counts["count_cv"].count():
        raise ViabilityError(f"{name}: {counts_name} gives its own counting error. Load it without this file.")
    left, right = (rows.with_columns(copy=pl.int_range(pl.len()).over(*IDENTITY, "year")) for rows in (counts, errors))
    _require_same_shape(left, right)
    text = pl.col("count_text")
    percent = as_number(text.str.replace(",", ".", literal=True), ".", is_share=True)
    right = right.select(
        *_KEY,
        error=pl.when(text.str.ends_with("%")).then(percent).otherwise(pl.col("count") / (scale or 1)),
        error_text=text,
    )
    rows = left.join(right, _KEY, "left", nulls_equal=True, maintain_order="left")
    error, count = pl.col("error"), pl.col("count") / (scale or 1)
    size, share = (
        rows.filter(error > 0, count > 0, error.is_finite(), count.is_finite())
        .select(size=error.median(), share=(error / count).median())
        .row(0)
    )
    if rows["error_text"].str.ends_with("%").any():
        kind = "cv"
    kind = _settled_kind(kind, name, size, share)
    if log_unit and kind == "se" and (size or 0) <= _LARGEST_RELATIVE:
        kind = "log_sd"  # the standard error of a logarithm
    cv = {
        "cv": error,
        "se": pl.when(count > 0).then(error / count),
        "log_sd": error.sign() * (((error * (log_unit or 1)) ** 2).exp() - 1).sqrt(),
    }[kind]
    is_counted = pl.col("count").is_not_null()
    rows = rows.with_columns(
        count_cv=pl.when(is_counted).then(cv), count_cv_text=pl.when(is_counted).then("error_text")
    )
    return rows.select(counts.columns), _MEANINGS[kind]


def _require_same_shape(counts: pl.DataFrame, errors: pl.DataFrame) -> None:
    for has, lacks in ((counts, errors), (errors, counts)):
        if (lone := has.join(lacks, _KEY, "anti", nulls_equal=True, maintain_order="left")).height:
            row = lone.row(0, named=True)
            raise ViabilityError(
                f"{errors['source_file'][0]}: is taken as the errors of {counts['source_file'][0]}, but differs in "
                f"shape. Only {row['source_file']} has '{row['stock']}' in {row['year_text']}"
                f" (row {row['source_row']}). Give both the same stocks and years. If both are counts, load each alone."
            )


def _settled_kind(kind: str | None, name: str, size: float | None, share: float | None) -> str:
    """Files called NAME_se hold errors in fish or on the log scale, and only their size can tell which."""
    named = ERROR_NAME.fullmatch(Path(name).stem)
    ending = named[2].lower() if named else ""
    kind = kind or ("cv" if ending == "cv" else "log_sd" if ending.startswith("log") else None)
    if size is None or share is None:
        return kind or "cv"  # no error is above zero, so every kind reads the same
    if kind in ("cv", "log_sd") and size > _LARGEST_RELATIVE:
        raise ViabilityError(
            f"{name}: its values, about {size:.3g}, are too large for {_MEANINGS[kind]}. "
            "Give --error-kind se if they are in the counts' units, or write percentages as 0.15 or 15%."
        )
    if kind:
        return kind
    least, most = _SHARES_OF_COUNT
    if size <= _LARGEST_RELATIVE and share < least:
        return "log_sd"
    if size > _LARGEST_RELATIVE and least <= share <= most:
        return "se"
    options = "--error-kind se" + (", --error-kind cv or --error-kind log_sd" if size <= _LARGEST_RELATIVE else "")
    raise ViabilityError(
        f"{name}: is taken as a file of errors, but it is unclear of what kind. Give {options}. "
        "If it holds counts, load it by itself."
    )
