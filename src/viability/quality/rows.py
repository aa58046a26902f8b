"""Checks on single rows, and the refusal of a file with too many errors."""

import math
from datetime import date

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.tidy import AGES, CHECKED_ROWS, ONLY_SHOWS_SURVEY, VALUES, with_free_blanks
from viability._settings.load import LoadSettings
from viability.quality.combining import combine_duplicates
from viability.quality.daily import is_net_passage, short_years, without_negative_sums
from viability.quality.repeats import fold_repeats
from viability.quality.suites import collect_findings, run_suite
from viability.quality.zeros import with_absences_as_zeros, zero_findings

_SIDE_NUMBERS = [name for name, dtype in VALUES.items() if dtype == pl.Float64 and name != "count"]
_ERRORS_LISTED = 10
# Fewer values above 1 than this are slips, and say nothing about the units of their column.
_FEWEST_TO_SHOW_UNITS = 5


def check_rows(rows: pl.DataFrame, settings: LoadSettings) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Every row of `intake.identify` with its disposition, and the findings.

    Raises ViabilityError when a file has more rows in error than the settings allow.
    """
    is_witness = pl.col("row_fault").eq_missing(ONLY_SHOWS_SURVEY)
    witnesses = rows.filter(is_witness)
    rows, findings = _check_values(rows.filter(~is_witness) if witnesses.height else rows)
    rows = with_absences_as_zeros(rows, witnesses)
    findings += [zero_findings(rows), short_years(rows)]
    rows, combined = combine_duplicates(rows)
    rows, negative = without_negative_sums(rows)
    rows, repeat_findings = fold_repeats(rows.select(pl.col(name).cast(t) for name, t in CHECKED_ROWS.items()))
    all_findings = collect_findings([*findings, combined, negative, *repeat_findings])
    _refuse_faulty_files(rows, all_findings, settings)
    return with_free_blanks(rows), all_findings


def _check_values(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    failures = run_suite("rows", _measures(rows), latest_year=date.today().year + 1)
    rows = rows.with_columns(
        pl.col("year").cast(pl.Int32, strict=False),
        pl.col("count").fill_nan(None),
        disposition=pl.lit("accepted"),
    )
    position = pl.int_range(pl.len(), dtype=pl.UInt32)
    findings = []
    for failure in failures:
        failed = position.is_in(failure.positions.implode())
        # A rejected row is listed once, for the first reason in the suite.
        findings.append(failure.findings(rows.filter(failed & (pl.col("disposition") == "accepted"))))
        if failure.severity == "error":
            rows = rows.with_columns(disposition=pl.when(failed).then(pl.lit("rejected")).otherwise("disposition"))
        else:
            rows = rows.with_columns(pl.when(~failed).then(name).alias(name) for name in failure.meta["voids"])
    return rows, findings


def _measures(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.select(
        "year",
        pl.when(is_net_passage()).then(pl.col("count").abs()).otherwise("count"),
        "count_type",
        # An unreadable value is NaN, which would pass a range check.
        pl.col(_SIDE_NUMBERS).fill_nan(math.inf),
        is_well_formed=pl.col("row_fault").is_null(),
        is_untied=pl.col("tie").is_null(),
        is_in_series=pl.col("other_series").is_null(),
        has_stock=pl.col("stock") != "",
        has_year=pl.col("year").is_not_null(),
        year_is_readable=pl.col("year").is_not_nan().fill_null(True),
        count_is_readable=pl.col("count").is_not_nan().fill_null(True),
        wild_shares_above_one=_share_above_one(["frac_wild"]),
        age_shares_above_one=_share_above_one(list(AGES)),
    )


def _share_above_one(columns: list[str]) -> pl.Expr:
    """For a row that looks like shares, how much of its file does not: 0.8 among percentages is not 80%."""
    largest = pl.max_horizontal(pl.col(columns).fill_nan(None))
    n_above = (largest > 1).sum().over("file_number")
    has_a_share = pl.any_horizontal(pl.col(columns).is_between(0, 1, closed="right"))
    return pl.when(has_a_share & (n_above >= _FEWEST_TO_SHOW_UNITS)).then(
        n_above / (largest > 0).sum().over("file_number")
    )


def _refuse_faulty_files(rows: pl.DataFrame, findings: pl.DataFrame, settings: LoadSettings) -> None:
    allowed = 0 if settings.strict else settings.max_error_share
    faulty = (
        rows.group_by("source_file", maintain_order=True)
        .agg(n_errors=(pl.col("disposition") == "rejected").sum(), n_rows=pl.len())
        .filter(pl.col("n_errors") / pl.col("n_rows") > allowed)
    )
    if faulty.is_empty():
        return
    limit = "a strict load allows none" if settings.strict else f"the limit is {100 * allowed:g}%"
    lines = []
    for name, n_errors, n_rows in faulty.rows():
        lines.append(f"{name}: {n_errors:,} of {n_rows:,} rows in error ({n_errors / n_rows:.1%}); {limit}.")
        # A wide table's row has a count for each stock, and all share its fault.
        errors = findings.filter(severity="error", source_file=name)
        errors = errors.group_by("source_row", "message", maintain_order=True).len().head(_ERRORS_LISTED)
        lines += [f"  {name}, row {row}: {why}" for row, why, _ in errors.rows()]
        if (n_more := n_errors - errors["len"].sum()) > 0:
            lines.append(f"  ... and {n_more:,} more.")
    relaxation = "drop --strict (load.strict)" if settings.strict else "raise load.max_error_share"
    if "conflicting_counts" in findings["rule"]:
        lines.append("If a column tells such rows apart, add it with --stock, or choose among them with --where.")
        lines.append("To combine parts or visits of one stock's year, give --duplicates sum, mean, max or last.")
    lines.append(f"Nothing was loaded. Correct these rows, or {relaxation} to load the others without them.")
    raise ViabilityError("\n".join(lines))
