"""Find stored runs."""

import json
from collections.abc import Iterable, Sequence

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability.store.statements import Connection, rows, value


def find_run(connection: Connection, reference: str | None, kind: str | None = None) -> Row:
    """The run that a number or a tag names, or the newest one. With ``kind``, it must be of that kind."""
    if reference is None:
        run_id = value(connection, "runs.newest", kind=kind)
        if run_id is None:
            raise ViabilityError(f"The database has no {kind or 'run'} yet. Make one with `viability assess`.")
    else:
        is_number = reference.isdecimal() and len(reference) < 10
        run_id = int(reference) if is_number else value(connection, "runs.tagged", tag=reference)
    found = rows(connection, "runs.one", run_id=run_id)
    if not found:
        raise ViabilityError(f"The database has no run '{reference}'. `viability runs` lists them.")
    if kind not in (None, found[0]["kind"]):
        raise ViabilityError(f"Run {run_id} is of kind {found[0]['kind']}, not {kind}. `viability runs` lists them.")
    return found[0]


def tags_of(connection: Connection, run: Row) -> list[str]:
    return [row["tag"] for row in rows(connection, "report.tags", run_id=run["run_id"])]


def run_name(run: Row, tags: Sequence[str]) -> str:
    """As people know it: by its newest tag or else its label, with its number."""
    known_as = tags[-1] if tags else run["label"]
    return f"'{known_as}' (run {run['run_id']})" if known_as else f"run {run['run_id']}"


def with_plan_titles(decisions: Iterable[Row], runs: Iterable[Row]) -> list[Row]:
    """Each decision with `plan_title`, if one of these runs has its plan."""
    plans = (plan for run in runs for plan in setting_values(run)["review"].get("definitions", ()))
    titles = {plan["name"]: plan["title"] for plan in plans}
    return [each | {"plan_title": titles.get(each.get("plan"))} for each in decisions]


def setting_values(run: Row) -> Row:
    """Its settings as plain values. A run from before the review's priors were shipped learned its own."""
    values: Row = json.loads(run["settings"])
    values.setdefault("review", {}).setdefault("prior", "learned")
    return values


def frozen_prior(connection: Connection, reference: str) -> dict[str, object]:
    """The settings that reuse a run's pooled prior."""
    cells = rows(connection, "runs.prior", run_id=find_run(connection, reference, "assessment")["run_id"])
    if not cells:
        raise ViabilityError(f"Run {reference} learned no prior for the pooled method. Name another run.")
    return {"pooled.frozen_weights": [cell["weight"] for cell in cells], "pooled.frozen_stocks": cells[0]["n_stocks"]}


def last_year(run: Row) -> int:
    """The run's as-of year, or 9999 if it has none."""
    return json.loads(run["settings"])["windows"]["as_of"] or 9999


def last_decision_of(run: Row) -> int:
    """The newest that had been made when it ran, or 0."""
    return run.get("last_decision_id") or 0


def n_decisions_since(connection: Connection, run: Row) -> int:
    return int(value(connection, "decisions.newest")) - last_decision_of(run)


def n_loads_since(connection: Connection, run: Row) -> int:
    return int(value(connection, "loads.newest") - run["load_id"])


def lacks_evidence(run: Row) -> bool:
    return bool(run["is_review_only"])


def lacking_words(run: Row) -> str:
    return (
        f"Run {run['run_id']} has only the review. It lacks the evidence: other methods and windows, classic risks, "
        "verdicts, stock-recruit curves, rapid statuses and the track record. "
        f"`viability assess --like {run['run_id']} --load {run['load_id']}` computes them, "
        "under the decisions then in force."
    )


def require_evidence(run: Row) -> None:
    if lacks_evidence(run):
        raise ViabilityError(lacking_words(run))
