"""Each kind of decision: what it is about, the options that it takes, its effect and its words."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from enum import Enum
from typing import Annotated, TypedDict

from viability._base.rows import Row
from viability._base.text import stock_label
from viability.model.answers import ANSWERS
from viability.model.columns import Column


class About(Enum):
    """What a decision names, by its placeholder on the command line."""

    STOCK = "STOCK"
    POPULATION_OR_GROUP = "NAME"
    DECISION = "N"


@dataclass(frozen=True)
class Option:
    name: str
    placeholder: str
    help: str
    is_required: bool = False


@dataclass(frozen=True)
class Kind:
    """A decision about a stock acts on its counts, so it can move any answer. The others move only ratings."""

    name: str
    summary: str
    about: About
    words: Callable[[Row], str]
    """What was decided, to follow its subject's name."""
    options: tuple[Option, ...] = ()
    mark: str = ""
    """A column that the assessment then finds on that stock's counts, holding the decision's number."""
    is_text: bool = False
    """Whether the user's words are the decision itself, and not a reason for it."""


def _exclusion_words(decision: Row) -> str:
    if decision["first_year"] is None:
        return "all its counts are left out"
    counts = "count is" if decision["first_year"] == decision["last_year"] else "counts are"
    return f"its {decision['years']} {counts} left out"


KINDS = {
    kind.name: kind
    for kind in (
        Kind(
            "exclude",
            "Leave out some of a stock's counts, or the whole stock.",
            About.STOCK,
            _exclusion_words,
            (Option("year", "2019 or 1995-1999", "the years (all of them)"),),
        ),
        Kind(
            "prefer",
            "Make a survey its population's reference.",
            About.STOCK,
            lambda _: "it is the reference survey",
            mark="preferred_by",
        ),
        Kind(
            "keep",
            "Make a population of a series that was taken for another's twin or container.",
            About.STOCK,
            lambda _: "it is a population of its own",
            mark="kept_by",
        ),
        Kind(
            "override",
            "Set the rating of a population or group.",
            About.POPULATION_OR_GROUP,
            lambda row: f"it is rated '{row['rating']}' under the plan '{row.get('plan_title') or row['plan']}'",
            (
                Option("rating", "R", "one of the plan's ratings", is_required=True),
                Option("plan", "P", "the plan's name (the newest run's first)"),
            ),
        ),
        Kind(
            "note",
            "Add your own words to the page of a population or group.",
            About.POPULATION_OR_GROUP,
            lambda _: "a note",
            is_text=True,
        ),
        Kind("revoke", "End an earlier decision.", About.DECISION, "decision {revokes} is revoked".format_map),
    )
}
OPTIONS = tuple(dict.fromkeys(option.name for kind in KINDS.values() for option in kind.options))
_LASTING = [name for name, kind in KINDS.items() if kind.about != About.DECISION]


# fmt: off
class DecisionRow(TypedDict):
    """A decision that was in force for a run."""

    decision_id: int
    kind: Annotated[str, Column(f"{', '.join(_LASTING[:-1])} or {_LASTING[-1]}.")]
    level: Annotated[str, Column("What it is about: a stock, population, mpg or esu.")]
    esu: str
    mpg: str
    population: Annotated[str | None, ANSWERS["population"]]
    stock: str | None
    run_timing: str | None
    population_id: Annotated[int | None, Column(
        "The population that an override or a note is about, in this run.", sql_type="BIGINT")]
    stock_id: Annotated[int | None, Column(sql_type="BIGINT")]
    first_year: Annotated[int | None, Column("The first year left out. NULL for a whole stock.")]
    last_year: Annotated[int | None, Column("The last year left out.")]
    years: Annotated[str | None, Column("The years left out, such as 2019, 1995-1999 or all.")]
    plan: str | None
    rating: Annotated[str | None, Column("The rating that an override gives.")]
    reason: Annotated[str, Column("Why it was made. For a note, the note.")]
    decided_by: Annotated[str, Column("The user who made it.")]
    decided_at: Annotated[datetime, Column("When it was made, in UTC.")]
    evidence_id: Annotated[int | None, ANSWERS["evidence_id"]]
    is_applied: Annotated[bool, Column("Whether the run used it.")]
    another_look: Annotated[str | None, Column(
        "Why it needs another look: its ground has moved, or the run could not apply it. NULL otherwise.")]
# fmt: on


def acts_on_counts(decision: Row) -> bool:
    return KINDS[decision["kind"]].about == About.STOCK


def covers(decision: Row, year: int) -> bool:
    """Whether a decision about a stock bears on that year. One that names no years bears on all."""
    return decision["first_year"] is None or bool(decision["first_year"] <= year <= decision["last_year"])


def excludes(decision: Row, stock_id: int, year: int) -> bool:
    """The rule of exclusion. The view `counts` states it again for plain SQL clients, and a test holds the two."""
    return decision["kind"] == "exclude" and decision["stock_id"] == stock_id and covers(decision, year)


def subject_words(decision: Row) -> str:
    name = decision.get("stock") or decision.get("population") or decision["mpg"] or decision["esu"]
    return stock_label(name, decision.get("run_timing") or "")


def decision_words(decision: Row) -> str:
    """What was decided and why, to follow its subject's name."""
    kind = KINDS[decision["kind"]]
    return f'{kind.words(decision)}{":" if kind.is_text else ". Reason:"} "{decision["reason"]}"'


def made_words(decision: Row) -> str:
    return f"Decision {decision['decision_id']} ({decision['decided_by']}, {decision['decided_at']:%Y-%m-%d})"


def look_words(decision: Row) -> str:
    return f" It needs another look: {decision['another_look']}." if decision.get("another_look") else ""


def decision_in_full(decision: Row) -> str:
    return f"{made_words(decision)}, on {subject_words(decision)}: {decision_words(decision)}{look_words(decision)}"
