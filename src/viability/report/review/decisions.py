"""The analyst's decisions, in words."""

from viability._base.rows import Row
from viability._base.text import counted, stock_label
from viability.report.review.reading import PopulationRow, Review
from viability.store.runs import n_decisions_since
from viability.store.statements import Connection, value


def subject_words(decision: Row) -> str:
    name = decision.get("stock") or decision.get("population") or decision["mpg"] or decision["esu"]
    return stock_label(name, decision.get("run_timing") or "")


def decision_words(decision: Row) -> str:
    """What was decided and why, to follow its subject's name."""
    kind, reason = decision["kind"], decision["reason"]
    if kind == "note":
        return f'a note: "{reason}"'
    if kind == "exclude":
        years = decision["years"]
        count = "count is" if decision["first_year"] == decision["last_year"] else "counts are"
        what = "all its counts are left out" if years == "all" else f"its {years} {count} left out"
    elif kind == "override":
        what = f"it is rated '{decision['rating']}' under {decision['plan']}"
    else:
        what = "it is the reference survey" if kind == "prefer" else f"decision {decision['revokes']} is revoked"
    return f'{what}. Reason: "{reason}"'


def decision_in_full(decision: Row) -> str:
    made = f"Decision {decision['decision_id']} ({decision['decided_by']}, {decision['decided_at']:%Y-%m-%d})"
    look = f" Needs another look: {decision['another_look']}." if decision["another_look"] else ""
    return f"{made}, on {subject_words(decision)}: {decision_words(decision)}{look}"


def decisions_on(review: Review, population: PopulationRow) -> list[Row]:
    """A decision on a stock bears on every population that it counts."""
    return [
        each
        for each in review.decisions
        if each["population_id"] == population["population_id"]
        or (each["level"] == "stock" and each["evidence_id"] == (population["evidence_id"] or 0))
    ]


def has_counts_left_out(review: Review, population: PopulationRow) -> bool:
    own = [each for each in review.decisions if each["stock_id"] == population["population_id"]]
    return any(each["kind"] == "exclude" for each in (*own, *decisions_on(review, population)))


def no_counts_words(review: Review, population: PopulationRow) -> str:
    return "left out" if has_counts_left_out(review, population) else "no counts"


def decisions_on_group(review: Review, esu: str, mpg: str) -> list[Row]:
    return [
        each
        for each in review.decisions
        if each["level"] in ("mpg", "esu") and (each["esu"], each["mpg"]) == (esu, mpg)
    ]


def later_inputs(connection: Connection, run: Row) -> list[str]:
    """What the next run would take in, and this one did not."""
    later = {"decision": n_decisions_since(connection, run), "load": value(connection, "loads.newest") - run["load_id"]}
    return [counted(number, f"later {noun}") for noun, number in later.items() if number]


def later_decisions_lines(connection: Connection, run: Row) -> list[str]:
    """A warning, if there are decisions that the run has not followed."""
    n_later = n_decisions_since(connection, run)
    lacking = f"This run lacks {counted(n_later, 'later decision')}. `viability assess` makes one that follows them."
    return [lacking] * bool(n_later and run["load_id"])
