"""Prefect cannot use a database that a newer Prefect has migrated, and replaying an old run can need an older one."""

import os
import sqlite3
from contextlib import closing
from importlib.metadata import distribution
from pathlib import Path


def leave_a_newer_home() -> None:
    """From such a home, move to a folder within it. Call this in the home, before Prefect is imported."""
    if not Path("prefect.db").exists():
        return
    with closing(sqlite3.connect("prefect.db", timeout=120)) as database:
        if not database.execute("PRAGMA table_info(alembic_version)").fetchall():
            return
        revisions = [revision for (revision,) in database.execute("SELECT version_num FROM alembic_version")]
    prefect = distribution("prefect")
    scripts = sorted(Path(str(prefect.locate_file("prefect/server/database"))).rglob("sqlite/*.py"), reverse=True)
    if not all(any(revision.encode() in script.read_bytes() for script in scripts) for revision in revisions):
        own = Path(f"prefect-{prefect.version}").absolute()
        own.mkdir(mode=0o700, exist_ok=True)
        os.environ["PREFECT_HOME"] = str(own)
        os.chdir(own)
