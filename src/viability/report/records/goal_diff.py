"""The goals and ages that are new, changed or gone between two loads."""

import json

from viability._base.rows import Row
from viability.store.loads import ages_at, goals_at
from viability.store.statements import Connection

_NAMES = ("esu", "population", "run_timing", "species")


def goal_differences(connection: Connection, load_a: int, load_b: int) -> list[Row]:
    before, after = (_by_population(connection, load_id) for load_id in (load_a, load_b))
    found = []
    for key in sorted(before | after):
        a, b = before.get(key, {}), after.get(key, {})
        others = _other_changes(a, b) if a and b else []
        if not (a and b) or a["goal"] != b["goal"] or others:
            change = "changed" if a and b else "new" if b else "gone"
            goals = {"goal_a": a.get("goal"), "goal_b": b.get("goal")}
            found.append({**(b or a), **goals, "change": change, "other_values": ", ".join(others)})
    return sorted(found, key=lambda row: row["change"])


def age_differences(connection: Connection, load_a: int, load_b: int) -> list[str]:
    """The files that have a row which only one of the loads has."""
    before, after = ({row[2:]: row[0] for row in ages_at(connection, each).rows()} for each in (load_a, load_b))
    return sorted({(before | after)[row] for row in before.keys() ^ after.keys()})


def _by_population(connection: Connection, load_id: int) -> dict[tuple[str, ...], Row]:
    """Each population's rows in the newest file that has it, by its names and the row's first year."""
    named = [(tuple(row[name].casefold() for name in _NAMES), row) for row in goals_at(connection, load_id).to_dicts()]
    newest = {names: row["source_file"] for names, row in named}
    return {(*names, str(row["from_year"] or "")): row for names, row in named if row["source_file"] == newest[names]}


def _other_changes(a: Row, b: Row) -> list[str]:
    then, now = (
        {**json.loads(row["goal_columns"]), "mpg": row["mpg"] or None, "upper end": row["goal_high"]} for row in (a, b)
    )
    pairs = {name: (then.get(name), now.get(name)) for name in then | now}
    changed = {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}
    # The main goal is among the columns too, and is shown already.
    if mains := [name for name, pair in changed.items() if pair == (a["goal"], b["goal"])]:
        del changed[mains[0]]
    return [f"{name} {_shown(old)} to {_shown(new)}" for name, (old, new) in changed.items()]


def _shown(item: float | str | None) -> str:
    return "none" if item is None else item[:40] if isinstance(item, str) else f"{item:.12g}"
