"""The sheets that a colleague reads first: every count with what became of it, and our queries about them."""

from typing import Any

from viability._base.rows import Row
from viability._base.text import sentence, stock_label
from viability.model import workbook as agreed
from viability.model.notes import MAY_FALL_FURTHER
from viability.report.review.reading import Review
from viability.report.review.words import name_of
from viability.report.workbook.contents import Contents
from viability.report.workbook.sheet import PROSE, TEXT, TO_FILL, Column, Table
from viability.report.workbook.tracing import Traced
from viability.store.runs import last_year

QUERIES = "Queries"
NAMES = {"esu": Column("ESU", 34, style=TEXT), "population": Column(agreed.POPULATION, 36, style=TEXT)}
_SOURCE = {"source_file": Column("Source file", 30, style=TEXT), "source_row": Column("Source row", 9)}
_COUNTS = {
    **NAMES,
    "survey": Column("Survey", 16, style=TEXT),
    "year": Column(agreed.YEAR, 8),
    "count": Column(agreed.COUNT, 10),
    "corrected": Column(agreed.CORRECTED, 19, style=TO_FILL),
    "reason": Column(agreed.REASON, 30, "@", TO_FILL | TEXT),
    "share": Column(agreed.WILD_SHARE, 8),
    "use": Column("What we did with it", 60, style=PROSE),
    **_SOURCE,
    "key": Column(agreed.KEY, 36, style=TEXT | {"font_color": "#6B6B6B"}),
}
_QUERIES = {
    **NAMES,
    "survey": Column("Survey", 16, style=TEXT),
    "query": Column("Our query", 90, style=PROSE),
    **_SOURCE,
}
_QUOTE_A_COUNT = ("rests_on_one_count", "trend_on_one_count")
_OF_VALUES = (
    " That count is after any wild share or rescaling, as on the sheet Years. The sheet Counts has it as received."
)
_A_COUNT = {
    "validate": "decimal",
    "criteria": ">=",
    "value": 0,
    "error_title": "This is not a count",
    "error_message": "Type a number of zero or more. Any remark goes in the next column.",
}


def key_of(count: Row) -> str:
    return agreed.CountKey(count["stock_id"], count["year"], count["count"], count["frac_wild"]).text


def survey_of(count: Row) -> str:
    return str(count["survey_method"] or count["stock"])


def names_of(each: Traced) -> dict[str, str]:
    return {"esu": each.population["esu"], "population": name_of(each.population)}


def write_counts(book: Any, contents: Contents) -> tuple[Table, dict[str, int]]:
    """The sheet, and the row of each key. It has no formula, so that it can be sorted, and saved by any program."""
    table, places, review = Table(book, agreed.COUNTS_SHEET, _COUNTS, 2), {}, contents.review
    corrections = {(each["stock_id"], each["year"], each["corrected_count"]): each for each in contents.corrections}

    def add(names: dict[str, str], count: Row, use: str) -> None:
        places[key := key_of(count)] = table.next_row
        if count["is_provisional"]:
            use += " It is provisional."
        if made := corrections.get((count["stock_id"], count["year"], count["count"])):
            use += f' It was corrected from {made["old_count"]:.15g}. Reason: "{made["correction_reason"]}"'
        table.add(
            **names,
            survey=count["survey_method"]
            or (count["stock_name"] if count["stock_name"] not in names["population"] else ""),
            year=count["year"],
            count=count["count"],
            corrected=None,
            reason=None,
            share=count["frac_wild"],
            use=use,
            **_source(count),
            key=key,
        )

    for each in contents.populations:
        years = {year["year"]: year for year in each.years}
        for count in each.counts:
            add(names_of(each), count, _left_out(review, count) or _use(each, count, years.get(count["year"])))
    reasons = {each["population_id"]: each["reason"] for each in review.left_out}
    for count in contents.other_counts:
        why = reasons.get(count["stock_id"], "it is in no population of the review")
        names = {"esu": count["esu"], "population": stock_label(count["stock_name"], count["run_timing"])}
        add(names, count, _left_out(review, count) or sentence(f"left out, since {why}"))
    table.validate("corrected", _A_COUNT)
    table.allow_sorting()
    return table, places


def _source(row: Row) -> dict[str, Any]:
    sheet = f", sheet {row['sheet']}" if row["sheet"] else ""
    return {"source_file": row["source_file"] and row["source_file"] + sheet, "source_row": row["source_row"]}


def _left_out(review: Review, count: Row) -> str:
    if count["year"] > (until := min(review.year or 9999, last_year(review.run))):
        return f"Left out, since the review ends in {until}."
    if number := count["excluded_by"]:
        reason = next(each["reason"] for each in review.decisions if each["decision_id"] == number)
        return f'Left out by the analyst, in decision {number}. Reason: "{reason}"'
    return ""


def _use(each: Traced, count: Row, year: Row | None) -> str:
    origin = each.origins.get(count["year"])
    if each.surveys and not each.surveys[count["stock_id"]]["scale"]:
        return "Left out, since this survey cannot be put on the scale of the others."
    if not year or year["counted"] is None:
        return "Left out, since it is not of the same kind as this population's other counts."
    if not origin:
        return "Used for this year's value on the sheet Years."
    if origin.row is not count:
        return f"Used only to compare the surveys, since {survey_of(origin.row)} gives this year."
    steps = []
    if origin.scale:
        steps.append(f"divided by {origin.scale:.3g} to match {each.population['reference_survey']}")
    if origin.share is not None:
        filled = ", which is filled in from other years" if year["is_share_filled"] else ""
        steps.append(f"multiplied by a wild share of {origin.share:.3g}{filled}")
    return f"Used, {' and '.join(steps)}." if steps else "Used as it is."


def write_queries(book: Any, contents: Contents) -> None:
    table, rows = Table(book, QUERIES, _QUERIES, 2), []
    owners = {count["stock_id"]: (names_of(each), count) for each in contents.populations for count in each.counts}
    for finding in contents.findings:
        names = {"esu": finding["esu"] or "", "population": stock_label(finding["stock"] or "", finding["run_timing"])}
        names, count = owners.get(finding["stock_id"], (names, {"survey_method": ""}))
        opening = "This row could not be used. " if finding["severity"] == "error" else ""
        rows.append(
            names | {"survey": count["survey_method"], "query": opening + finding["message"]} | _source(finding)
        )
    for each in contents.populations:
        is_adjusted = any(origin.scale or origin.share not in (None, 1) for origin in each.origins.values())
        rows += [
            names_of(each)
            | {"query": sentence(note["note"]) + (_OF_VALUES if is_adjusted and note["kind"] in _QUOTE_A_COUNT else "")}
            for note in contents.review.notes[each.population["population_id"]]
            if not note["is_concern"] and note["kind"] != MAY_FALL_FURTHER.kind
        ]
    for row in sorted(rows, key=lambda row: (row["esu"], row["population"])) or [{"query": "We have no queries."}]:
        table.add(**row)
    table.allow_sorting()
