"""What a report takes from other runs: the changes since one, and the tests of the methods."""

from collections import Counter

from viability._base.rows import Row
from viability.report.diff import difference_of
from viability.report.evidence.conclusions import status_rows
from viability.report.evidence.track_record import backtest_sentences
from viability.report.records.choices import earlier_run
from viability.report.review.changes import ReviewChanges, changes_between
from viability.report.review.reading import read_review
from viability.store.runs import last_year, run_name, setting_values, tags_of
from viability.store.statements import Connection, rows

_TEST_TABLES = {
    "backtest": ("backtests.scores", "backtests.declines", "backtests.regimes", "report.calibration"),
    "study_monitoring": ("design_studies.powers",),
    "study_delisting": ("design_studies.delistings", "design_studies.delisting_totals"),
    "study_indicators": ("report.roc",),
    "study_estimators": ("estimator_study.life_histories", "report.spread"),
}


def test_results(connection: Connection, run: Row) -> Row:
    tables = {
        name.partition(".")[2]: rows(connection, name, run_id=run["run_id"]) for name in _TEST_TABLES[run["kind"]]
    }
    claims = backtest_sentences(connection, run["run_id"])
    return {"run": run, "settings": setting_values(run), "claims": claims, **tables}


def bears_on(connection: Connection, test: Row, run: Row) -> bool:
    """A test that used data must rest on no load and no year that the run does not."""
    if test["load_id"] is None:
        return True
    tested, assessed = (
        {row["load_id"] for row in rows(connection, "report.loads_in_force", load_id=each["load_id"])}
        for each in (test, run)
    )
    return tested <= assessed and last_year(test) <= last_year(run)


def _review_changes(connection: Connection, earlier: Row, run: Row, esus: set[str] | None) -> ReviewChanges | None:
    if not ((before := read_review(connection, earlier)) and (after := read_review(connection, run))):
        return None
    found = changes_between(connection, before, after)
    populations, groups, totals = (
        [each for each in some if esus is None or each.esu in esus]
        for some in (found.populations, found.groups, found.totals)
    )
    return ReviewChanges(populations, groups, totals, found.decisions)


def change_since(connection: Connection, run: Row, since: str | None, esus: set[str] | None) -> Row | None:
    if not (earlier := earlier_run(connection, run, since)):
        return None
    difference = difference_of(connection, earlier, run)

    def within(found: list[Row]) -> list[Row]:
        return [row for row in found if esus is None or row["esu"] in esus]

    changed = within(difference.statuses)
    moved = [row for row in changed if row["status_a"] and row["status_b"]]
    added_or_removed = {row["stock_id"] for row in changed} - {row["stock_id"] for row in moved}
    flipped = [row for row in moved if row["status_a"] != row["status_b"]]
    return {
        "run": earlier,
        "review": _review_changes(connection, earlier, run, esus),
        "tags": (tags := tags_of(connection, earlier)),
        "name": run_name(earlier, tags),
        "causes": difference.causes,
        "counts": Counter(row["change"] for row in within(difference.counts)),
        "settings": difference.settings,
        "n_moved": sum(row["lambda_a"] != row["lambda_b"] or row["risk_a"] != row["risk_b"] for row in moved),
        "n_added": sum(row["status_a"] is None for row in changed),
        "n_removed": sum(row["status_b"] is None for row in changed),
        "flipped": sorted(flipped, key=lambda row: row["status_b"] not in ("declining", "no_recent_fish")),
        "n_verdicts": sum(row["stock_id"] not in added_or_removed for row in within(difference.verdicts)),
        "earlier": {row["stock_id"]: row for row in status_rows(connection, earlier["run_id"])},
    }
