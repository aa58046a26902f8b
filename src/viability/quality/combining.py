"""Make one count of several for the same stock and year, by the rule that the user gave."""

import json
import math
from typing import Any

import polars as pl

from viability._base.tidy import AGES, FINDINGS

_KEY = ("stock_id", "year")
_WILD_FISH = ("wild_broodstock", "wild_for_abundance", "wild_for_trend")
_ADDITIVE = ("count", "catch", "recruits", *_WILD_FISH)
_PARTIAL = "{stock} has no count for {year}, since the part in row {lacking} has none. Write 0 there if it had no fish."
_OF_THE_WHOLE = ("count_cv", "harvest_rate")
_SHARES = ("frac_wild", *AGES)


def combine_duplicates(rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Rows that are the same in every cell are one row; the others are combined, and become repeats."""
    rows = rows.with_row_index("position")
    rows, findings = _without_partial_sums(rows)
    candidates = rows.filter(pl.col("duplicates").is_not_null(), pl.col("count").is_not_null(), disposition="accepted")
    changed = []
    for _, group in candidates.filter(pl.len().over(_KEY) > 1).group_by(_KEY, maintain_order=True):
        given = group.to_dicts()
        rule = given[-1]["duplicates"]
        # Another file's equal count is a copy, unless it is of another day.
        first_file = {(row["day"], row["count"]): row["file_number"] for row in reversed(given)}
        originals = (row for row in given if first_file[row["day"], row["count"]] == row["file_number"])
        distinct = list({row["row_hash"]: row for row in originals}.values())
        if len(distinct) == 1 or (rule != "sum" and len(first_file) == 1):
            continue
        kept = {"last": given[-1], "max": max(given, key=lambda row: row["count"])}.get(rule) or _pooled(distinct, rule)
        changed += [kept if row["position"] == kept["position"] else row | {"disposition": "repeat"} for row in given]
        values = ", ".join(f"{row['count_text']} (row {row['source_row']})" for row in distinct[:10])
        if len(distinct) > 10:
            numbers = [row["source_row"] for row in distinct]
            values += f" and {len(distinct) - 10:,} more, within rows {min(numbers)} to {max(numbers)}"
        message = f"{kept['stock']} in {kept['year']} is {kept['count']:.12g}, the {rule} of {values}."
        findings.append(kept | {"severity": "warning", "rule": "duplicates_combined", "message": message})
    if changed:
        combined = pl.DataFrame(changed, schema=rows.schema)
        rows = pl.concat([rows.join(combined, "position", "anti"), combined]).sort("position")
    return rows.drop("position"), pl.DataFrame(
        [{name: row[name] for name in FINDINGS} for row in findings], schema=FINDINGS
    )


def _without_partial_sums(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[dict[str, Any]]]:
    """A sum that lacks one of its parts would look like a decline, so that year has no count."""
    is_counted = pl.col("count").is_not_null() & (pl.col("disposition") == "accepted")
    # A season's days may be in two files.
    whole = (*_KEY, pl.when(pl.col("day").is_null()).then("file_number"))
    lacking_row = pl.col("source_row").filter(~is_counted).first().over(whole)
    if not (rows["duplicates"] == "sum").any():
        return rows, []
    rows = rows.with_columns(lacking=pl.when(is_counted, pl.col("duplicates") == "sum").then(lacking_row))
    findings = [
        row | {"severity": "warning", "rule": "partial_sum", "message": _PARTIAL.format(**row)}
        for row in rows.drop_nulls("lacking").unique(_KEY, keep="first", maintain_order=True).to_dicts()
    ]
    is_whole = pl.col("lacking").is_null()
    rows = rows.with_columns(
        pl.when(is_whole).then("count"),
        *(pl.when(is_whole.all().over(whole)).then(name) for name in (*_WILD_FISH, *_OF_THE_WHOLE)),
    )
    # The days of a year without a count are its parts, and must not be reported as given twice.
    is_idle_day = pl.col("day").is_not_null() & (pl.col("disposition") == "accepted") & pl.col("count").is_null()
    is_spare = is_idle_day & (is_idle_day.cum_sum().over(_KEY) > 1)
    rows = rows.with_columns(disposition=pl.when(is_spare).then(pl.lit("repeat")).otherwise("disposition"))
    return rows.drop("lacking"), findings


def _pooled(rows: list[dict[str, Any]], rule: str) -> dict[str, Any]:
    """A side value is kept only where every row has it; shares are weighted by the counts."""
    kept, total = dict(rows[0]), math.fsum(row["count"] for row in rows)
    for name in (*_ADDITIVE, *_SHARES):
        if any(row[name] is None for row in rows) or (name in _SHARES and not total):
            kept[name] = None
        elif name in _SHARES:
            kept[name] = min(max(math.fsum(row[name] * row["count"] for row in rows) / total, 0.0), 1.0)
        else:
            kept[name] = math.fsum(row[name] for row in rows) / (len(rows) if rule == "mean" else 1)
    return kept | {
        "is_provisional": any(row["is_provisional"] for row in rows),
        "is_wild_only": all(row["is_wild_only"] for row in rows) or None,
        "method_code": "+".join(sorted({row["method_code"] for row in rows} - {None})) or None,
        "kept": _pooled_kept(rows, rule),
        "count_cv": _pooled_cv(rows, total),
        "harvest_rate": _pooled_harvest_rate(rows),
    }


def _pooled_kept(rows: list[dict[str, Any]], rule: str) -> str | None:
    """Numbers are combined as the counts are. Text is kept where every row has the same."""
    pooled: dict[str, object] = {}
    given = [json.loads(row["kept"] or "{}") for row in rows]
    for name, values in ((name, [each.get(name) for each in given]) for name in given[0]):
        if all(isinstance(value, float) for value in values):
            pooled[name] = math.fsum(values) / (len(rows) if rule == "mean" else 1)
        elif len(set(values)) == 1:
            pooled[name] = values[0]
    return json.dumps(pooled, ensure_ascii=False) if pooled else None


def _pooled_cv(rows: list[dict[str, Any]], total: float) -> float | None:
    """For independent errors. A sum and a mean have the same CV, and a count of zero adds nothing to it."""
    counted = [row for row in rows if row["count"]]
    if total <= 0 or any(row["count_cv"] is None for row in counted):
        return None
    return math.hypot(*(row["count_cv"] * row["count"] for row in counted)) / total


def _pooled_harvest_rate(rows: list[dict[str, Any]]) -> float | None:
    """Weighted by each row's run before the harvest: of wild fish, where every row has a wild share."""
    if any(row["harvest_rate"] is None for row in rows):
        return None
    has_shares = all(row["frac_wild"] is not None for row in rows)
    runs = [
        (row["count"] * (row["frac_wild"] if has_shares else 1) + (row["wild_broodstock"] or 0))
        / (1 - row["harvest_rate"])
        for row in rows
    ]
    caught = math.fsum(run * row["harvest_rate"] for run, row in zip(runs, rows, strict=True))
    return caught / math.fsum(runs) if any(runs) else None
