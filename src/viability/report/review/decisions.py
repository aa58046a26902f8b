"""The decisions that bear on a population or group, and the decisions and loads that came after a run."""

from collections.abc import Sequence

from viability._base.rows import Row
from viability._base.text import counted
from viability.model.answers import PopulationRow
from viability.model.goals import kind_of_file
from viability.model.identity import LEVELS, groups_of, subject_of
from viability.report.review.reading import Review
from viability.store.runs import n_decisions_since, n_loads_since
from viability.store.statements import Connection, rows


def decisions_on(review: Review, population: PopulationRow) -> list[Row]:
    """Those about it, and those about a stock that counts it."""
    return [
        each
        for each in review.decisions
        if population["population_id"] in (each["population_id"], each["stock_id"])
        or (each["level"] == "stock" and each["evidence_id"] == (population["evidence_id"] or 0))
    ]


def decisions_about(review: Review, populations: Sequence[PopulationRow]) -> list[Row]:
    """Those about some of its populations or their groups, or all if those are all that it has."""
    if len(populations) == len(review.populations):
        return review.decisions
    own = {each["decision_id"] for population in populations for each in decisions_on(review, population)}
    groups = {key for each in populations for key in groups_of(each)}
    return [
        each
        for each in review.decisions
        if each["decision_id"] in own or (each["level"] in LEVELS and subject_of(each) in groups)
    ]


def has_counts_left_out(review: Review, population: PopulationRow) -> bool:
    return any(each["kind"] == "exclude" for each in decisions_on(review, population))


def no_counts_words(review: Review, population: PopulationRow) -> str:
    return "left out" if has_counts_left_out(review, population) else "no counts"


def decisions_on_group(review: Review, esu: str, mpg: str) -> list[Row]:
    return [each for each in review.decisions if each["level"] != "stock" and subject_of(each) == (esu, mpg)]


def later_inputs(connection: Connection, run: Row) -> list[str]:
    """What the next run would take in, and this one did not."""
    later = {"decision": n_decisions_since(connection, run), "load": n_loads_since(connection, run)}
    return [counted(number, f"later {noun}") for noun, number in later.items() if number]


def later_input_lines(connection: Connection, run: Row) -> list[str]:
    """A warning for each kind of input that has changed since the run."""
    if not run["load_id"]:
        return []
    lines = []
    for change in rows(connection, "loads.changes_since", load_id=run["load_id"]):
        what = kind_of_file(change["is_goals"])
        lines.append(
            f"This run uses {what} that were later withdrawn. `viability assess` makes one without them."
            if change["is_withdrawn"]
            else f"This run lacks {what} that were loaded later. `viability assess` makes one that uses them."
        )
    if n_later := n_decisions_since(connection, run):
        lacking = counted(n_later, "later decision")
        lines.append(f"This run lacks {lacking}. `viability assess` makes one that follows them.")
    return lines
