"""The decisions that one of two runs followed, and the other did not."""

from dataclasses import dataclass

from viability._base.rows import Row
from viability.store.runs import last_decision_of, with_plan_titles
from viability.store.statements import Connection, rows


@dataclass(frozen=True)
class DecisionChange:
    decision: Row
    is_new: bool
    """In force in the second run, and not in the first."""
    revocation: Row | None
    """What ended it, if that came between the runs."""


def decisions_between(connection: Connection, a: Row, b: Row) -> list[Row]:
    """Every entry made between the runs, whichever came first, revocations too."""
    first, last = sorted(map(last_decision_of, (a, b)))
    return with_plan_titles(
        (each for each in rows(connection, "decisions.every") if first < each["decision_id"] <= last), (a, b)
    )


def decision_differences(connection: Connection, a: Row, b: Row) -> list[DecisionChange]:
    before, after = (
        {each["decision_id"]: each for each in with_plan_titles(in_force, (a, b))}
        for in_force in (rows(connection, "decisions.in_force", last_id=last_decision_of(run)) for run in (a, b))
    )
    revocations = {each["revokes"]: each for each in decisions_between(connection, a, b)}
    return [
        DecisionChange(decision, number in after, revocations.get(number))
        for number, decision in sorted((before | after).items())
        if (number in before) != (number in after)
    ]
