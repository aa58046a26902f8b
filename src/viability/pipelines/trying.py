"""Decisions tried on the newest run's counts, settings and priors. Nothing is written."""

from collections.abc import Iterator, Sequence

import polars as pl

from viability._base.rows import Row
from viability._base.text import counted, wrapped
from viability._settings import Settings
from viability.assess.review.priors import priors_from
from viability.assess.stages import review_again, review_priors
from viability.model.decisions import decision_words, subject_words
from viability.pipelines.deciding import Request, checked_decisions
from viability.report.review.reading import Review, required_review, review_from
from viability.report.review.trial_lines import trial_lines
from viability.store.database import Database
from viability.store.decisions import decisions_at, newest_decision, stamped
from viability.store.frames import frame
from viability.store.loads import ages_at, goals_at
from viability.store.run_settings import stored_settings
from viability.store.runs import find_run, n_decisions_since, n_loads_since, with_plan_titles


def _in_force_after(standing: pl.DataFrame, new: Sequence[Row]) -> pl.DataFrame:
    added = pl.DataFrame([each for each in new if each["kind"] != "revoke"], schema=standing.schema)
    revoked = [each["revokes"] for each in new if each["kind"] == "revoke"]
    return pl.concat([standing.filter(~pl.col("decision_id").is_in(revoked)), added])


def _priors_words(settings: Settings, are_stored: bool) -> str:
    if not are_stored:
        return (
            "An earlier release made that run, so both are worked out by this one, with priors learned again from the "
            "run's counts. A new run uses the shipped priors or learns its own, so its risks and outlooks can differ."
        )
    if settings.review.prior == "shipped":
        return "After uses the shipped priors, as that run did."
    return (
        "After uses that run's priors, which a new run with its settings learns again, so its risks and outlooks can "
        "differ a little."
    )


def tried_lines(database: Database, requests: Sequence[Request]) -> Iterator[str]:
    with database.reading() as connection:
        run, newest = find_run(connection, None, "assessment"), newest_decision(connection)
        before = required_review(connection, run)
        checked = checked_decisions(requests, connection)
        new = [stamped(each) | {"decision_id": number} for number, each in enumerate(checked, newest + 1)]
        standing = decisions_at(connection, newest)
        counts, goals = frame(connection, "loads.counts", load_id=run["load_id"]), goals_at(connection, run["load_id"])
        ages = ages_at(connection, run["load_id"])
        stored = priors_from(frame(connection, "review.priors", run_id=run["run_id"]))
        n_later, n_later_loads = n_decisions_since(connection, run), n_loads_since(connection, run)
    settings = stored_settings(run)
    priors = stored or review_priors(counts, goals, standing, settings)
    numbers = [each.get("revokes", each["decision_id"]) for each in new]
    tried = pl.concat([standing, _in_force_after(standing.clear(), new)]).filter(pl.col("decision_id").is_in(numbers))

    def review_under(decisions: pl.DataFrame) -> Review | None:
        tables = review_again(counts, goals, ages, decisions, settings, priors, tried)
        return review_from(run, lambda name: tables[f"review_{name}"].to_dicts())

    if n_later or not stored:  # or the effects of those decisions, or of a new release, would pass for the trial's
        before = review_under(standing) or before
    after = review_under(_in_force_after(standing, new))
    for each in with_plan_titles(new, [run]):
        yield from wrapped(f"If, for {subject_words(each)}, {decision_words(each)}")
    if after:
        yield from trial_lines(before, after, tried.to_dicts())
    yield ""
    yield from wrapped(
        f"Nothing was written. Before is run {run['run_id']}"
        + (f" with the {counted(n_later, 'decision')} made since" if n_later else "")
        + f", and * marks a change. {_priors_words(settings, stored is not None)}"
        + (" Later loads are not in either." if n_later_loads else "")
    )
