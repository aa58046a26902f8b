"""Decisions that do what another already does. Revoking one of two such would seem to do nothing."""

import json
from collections.abc import Iterable, Iterator, Sequence

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability._base.text import listed
from viability.model.decisions import acts_on_counts, covers, excludes, subject_words

_SUBJECT = ("kind", "level", "esu", "mpg", "population_id", "plan")
_YEARS_SHOWN = 12


def _topic(decision: Row) -> tuple[object, ...]:
    """A stock keeps its id when its name or group changes."""
    return tuple(map(decision.get, ("kind", "stock_id") if acts_on_counts(decision) else _SUBJECT))


class Others:
    """Decisions filed by kind and subject, so that a long table is not searched for each of its rows."""

    def __init__(self, decisions: Iterable[Row]) -> None:
        self._filed: dict[tuple[object, ...], list[Row]] = {}
        for each in decisions:
            self.like(each).append(each)

    def like(self, decision: Row) -> list[Row]:
        """The very list of those of its kind and on its subject, oldest first."""
        return self._filed.setdefault(_topic(decision), [])


def _overlaps(exclusion: Row, years: Sequence[int], others: Sequence[Row]) -> list[tuple[Row, list[int]]]:
    """Each other exclusion of some of those years, with the years."""
    found = [(each, [year for year in years if excludes(each, exclusion["stock_id"], year)]) for each in others]
    return [(each, shared) for each, shared in found if shared]


def _repeated(decision: Row, alike: list[Row]) -> list[Row]:
    if decision["kind"] == "exclude":
        ground = json.loads(decision["ground"])
        years = [int(year) for year, count in ground.items() if count is not None] or list(map(int, ground))
        overlaps = _overlaps(decision, years, alike)
        is_nothing_new = set(years) == {year for _, shared in overlaps for year in shared}
        return [each for each, _ in overlaps] if is_nothing_new else []
    if acts_on_counts(decision):
        return alike
    return [each for each in alike if all(each.get(name) == decision.get(name) for name in ("rating", "reason"))]


def refuse_a_repeat(decision: Row, others: Others) -> None:
    """``others`` are those in force, and the earlier rows of its table, which have no number yet."""
    repeated = _repeated(decision, others.like(decision))
    numbers = [each.get("decision_id") for each in repeated]
    why = " Those counts are already left out." if decision["kind"] == "exclude" else ""
    if None in numbers:
        raise ViabilityError(f"It repeats an earlier row.{why} Remove one.")
    # A newer override replaces one on record, but of two in one table neither is newer.
    for earlier in others.like(decision) if decision["kind"] == "override" else ():
        if "decision_id" not in earlier:
            raise ViabilityError(
                f"An earlier row already rates {subject_words(decision)} '{earlier['rating']}'. Keep one of the two."
            )
    if len(numbers) == 1:
        raise ViabilityError(f"That is decision {numbers[0]}, which is in force.{why} To renew it, revoke it first.")
    if numbers:
        raise ViabilityError(
            f"That repeats decisions {listed(numbers, 10)}, which are in force.{why} To renew them, revoke them first."
        )


def still_in_force_lines(revoked: Row, stock_years: Sequence[int], in_force: Others) -> Iterator[str]:
    """What other decisions go on doing in its place."""
    alike, name = in_force.like(revoked), subject_words(revoked)
    if revoked["kind"] == "exclude":
        for other, years in _overlaps(revoked, [year for year in stock_years if covers(revoked, year)], alike):
            counts = f"{'count' if len(years) == 1 else 'counts'} of {name} in {listed(years, _YEARS_SHOWN)}"
            yield f"Decision {other['decision_id']} still leaves out the {counts}."
    elif revoked["kind"] == "prefer":
        yield from (f"Decision {other['decision_id']} still prefers {name}." for other in alike)
    elif revoked["kind"] == "override" and alike:
        yield f"Decision {alike[-1]['decision_id']} still rates {name} '{alike[-1]['rating']}'."
