"""Withdrawals and tags. Each is a new entry in the ledger; neither changes an old one."""

import re

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import is_invisible
from viability.store import ledger
from viability.store.database import Database
from viability.store.provenance import stamp
from viability.store.runs import find_run
from viability.store.statements import rows, value


def withdraw_load(database: Database, load_id: int, reason: str | None) -> ledger.Sealed:
    if reason and is_invisible(reason):
        raise ViabilityError("The reason is blank. Give it in words, or leave out --reason.")
    database.require()
    with database.writing() as connection:
        found = rows(connection, "loads.one", load_id=load_id)
        if not found:
            raise ViabilityError(f"{database.path}: has no load {load_id}. `viability loads` lists them.")
        if found[0]["kind"] == "withdrawal":
            raise ViabilityError(f"Load {load_id} is itself a withdrawal. To undo it, load the file again.")
        if found[0]["withdrawn_by"]:
            raise ViabilityError(f"Load {load_id} was already withdrawn, by load {found[0]['withdrawn_by']}.")
        record = {"kind": "withdrawal", "replaces_all": False, "withdrawn_load_id": load_id, "label": reason, **stamp()}
        return ledger.append(connection, "load", [("loads", pl.DataFrame([record]))])


def tag_run(database: Database, reference: str, tag: str) -> int:
    if not re.fullmatch(r"\w[\w .-]{0,79}(?<! )", tag) or tag.isdecimal():
        raise ViabilityError(
            f"'{tag}' cannot be a tag. Use up to 80 letters, digits, spaces, dots and hyphens, as in check-in-2025; "
            "digits alone would read as a run's number."
        )
    database.require()
    with database.writing() as connection:
        run_id: int = find_run(connection, reference)["run_id"]
        tagged = value(connection, "runs.tagged", tag=tag)
        if tagged is None:
            ledger.append(connection, "tag", [("tags", pl.DataFrame([{"tag": tag, "run_id": run_id, **stamp()}]))])
        elif tagged != run_id:
            raise ViabilityError(f"The tag '{tag}' already names run {tagged}, and tags never move. Choose another.")
        return run_id
