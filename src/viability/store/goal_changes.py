"""What some files of goals, or of ages, would change in those in force."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from viability.store.digest import sha256_of
from viability.store.loads import Present

EVERY_FILE = "*"


@dataclass(frozen=True)
class GoalChanges:
    files: pl.DataFrame
    """The files that are new, as rows of source_files."""
    rows: pl.DataFrame
    repeated: dict[str, int]
    """The load that already holds each of the others."""
    revived: dict[str, int]
    """The withdrawn load that held each of the new files, if one did."""
    set_aside: str | None
    """As in loads.goals_set_aside."""
    displaced: dict[str, int]
    """The load of each file that will no longer be in force."""
    goals: pl.DataFrame
    """The goals, or the ages, as they will stand."""


def goals_digest(rows: pl.DataFrame) -> str:
    """Of one file's rows as they were read, whatever it is called."""
    # Left out when empty, as before they existed.
    idle = [name for name in ("goal_high", "from_year", "to_year") if name in rows and not rows[name].count()]
    return sha256_of(rows.drop("source_file", *idle).rows())


def goal_changes_from(
    files: Sequence[Mapping[str, Any]],
    rows: pl.DataFrame,
    present: Present,
    set_aside: str | None,
    is_goals: bool = True,
) -> GoalChanges:
    in_force, rows_in_force = (present.goal_files, present.goals) if is_goals else (present.age_files, present.ages)
    stored = {file["source_file"]: file for file in in_force}
    repeated = {}
    for file in files:
        name = file["source_file"]
        # Under a name that is in force, only that file counts: another's copy must still replace it.
        for other in [stored[name]] if name in stored else stored.values():
            if (other["sha256"], other["rows_digest"]) == (file["sha256"], file["rows_digest"]):
                repeated[name] = other["load_id"]
    if set_aside == EVERY_FILE and not len(repeated) == len(files) == len(stored):
        repeated = {}
    elif set_aside not in stored:
        set_aside = None
    new = {file["source_file"]: file for file in files if file["source_file"] not in repeated}
    displaced = {
        name: file["load_id"] for name, file in stored.items() if name in new or set_aside in (name, EVERY_FILE)
    }
    new_rows = rows.filter(pl.col("source_file").is_in(list(new)))
    kept = rows_in_force.filter(~pl.col("source_file").is_in(list(displaced)))
    return GoalChanges(
        files=pl.DataFrame([{**file, "is_goals": is_goals} for file in new.values()]),
        rows=new_rows,
        repeated=repeated,
        revived={
            name: present.withdrawn[file["sha256"]] for name, file in new.items() if file["sha256"] in present.withdrawn
        },
        set_aside=set_aside,
        displaced=displaced,
        goals=pl.concat([kept, new_rows.select(kept.columns)]),
    )
