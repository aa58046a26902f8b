"""What an export's README says: where to start, what each folder is, and which tables are empty."""

from collections.abc import Mapping

import polars as pl

from viability._base.rows import Row
from viability._base.text import wrapped
from viability.report.chapter.contents import MOST_PANELS
from viability.store import schema
from viability.store.releases import release_name
from viability.store.runs import lacking_words, lacks_evidence

_HEAD = """\
Run {run_id} ({kind}) of viability {release}, made {created_at:%Y-%m-%d %H:%M} UTC.
Digest: {digest}
"""
_CONTENTS = f"""\
tables/           Each result, the counts and goals used and the quality findings, as CSV and as Parquet.
                  In CSV, text that starts with = + - or @ has a leading ', so that no spreadsheet
                  takes it for a formula. The Parquet files hold every value exactly.
                  Any decisions in force are in analyst_decisions, with their reasons. A count that
                  one of them left out is in counts, marked is_excluded, and was not used.
                  Any corrections from a returned workbook are in corrected_counts, with their reasons.
results.xlsx      The same tables, a sheet each.
figures/          The review's figures and their captions, if the run has a review of up to {MOST_PANELS} populations.
sources/          The files that the counts and goals came from, byte for byte, by load.
settings.json     The full settings.
datapackage.json  The meaning and type of every column, as a Data Package of version 2.
SHA256SUMS        Checksums of all the other files. Check them with: sha256sum -c SHA256SUMS
"""
_FIRST = {
    "review_populations": "It has the answers, a row for each population: abundance, goal, trend, risk and rating.",
    "review_groups": "It has the tallies and totals of each ESU and major population group.",
    "review_notes": "It has each population's concerns and caveats, in words.",
    "review_years": "It has the yearly counts behind those answers.",
    "stock_status": "It sums up the evidence from other methods and windows, a row for each stock.",
    "backtest_track_record": "It says how the outlooks and risks of earlier years fared.",
    "backtest_scores": "It has the mean scores of each method.",
}
_MOST_OF_A_STUDY = 4


def readme_text(run: Row, tables: Mapping[str, pl.DataFrame]) -> str:
    parts = [
        _HEAD.format(**run, release=release_name(run)),
        _where_to_start(run, tables),
        f"Everything in this folder:\n\n{_CONTENTS}",
        _lines(f"{lacking_words(run)} Their tables here are empty.") if lacks_evidence(run) else "",
        _empty_tables(tables),
    ]
    return "\n".join(part for part in parts if part)


def _lines(text: str, indent: int = 0) -> str:
    return "".join(f"{line}\n" for line in wrapped(text, indent))


def _where_to_start(run: Row, tables: Mapping[str, pl.DataFrame]) -> str:
    filled = [name for name in schema.result_views(run["kind"]) if tables[name].height]
    first = {name: words for name, words in _FIRST.items() if name in filled}
    first = first or {name: schema.relation_meanings()[name] for name in filled[:_MOST_OF_A_STUDY]}
    listing = "".join(f"  tables/{name}.csv\n{_lines(words, 6)}" for name, words in first.items())
    return listing and f"Open these first. Each is also a sheet of results.xlsx.\n\n{listing}"


def _empty_tables(tables: Mapping[str, pl.DataFrame]) -> str:
    empty = sorted(name for name, table in tables.items() if table.is_empty())
    if not empty:
        return "No table is empty.\n"
    subject = "This table is" if len(empty) == 1 else f"These {len(empty)} of the {len(tables)} tables are"
    return f"{subject} empty, with headings but no rows:\n\n{_lines(', '.join(empty), 2)}"
