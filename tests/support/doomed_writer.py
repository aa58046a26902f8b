"""Writes a load and a run to a new database, and dies at a chosen moment.

Usage: doomed_writer.py SOURCE TARGET MOMENT. A whole number is the call in the store at which to be killed,
a fraction the seconds into a commit, and "limit=N" a cap on the size of files. Prints the number of calls.
"""

import os
import resource
import signal
import sys
import threading
from pathlib import Path

import duckdb

from viability import ViabilityError
from viability.store import loads, schema
from viability.store.database import Database, _empty_files
from viability.store.derived import whole_rows
from viability.store.pending import pending_run

source, target, moment = sys.argv[1:]
with duckdb.connect(source, read_only=True) as connection:
    query = "SELECT * EXCLUDE ({}, row_id, row_check) FROM {} ORDER BY row_id"
    of_load, of_run = (
        {name: connection.sql(query.format(owner, whole_rows(name))).pl() for name in names}
        for owner, names in (
            ("load_id", ["source_files", "source_rows", "goal_rows", "quality_findings"]),
            ("run_id", schema.result_views("assessment")),
        )
    )
    ((settings,),) = connection.execute("SELECT settings FROM runs").fetchall()
calls = commits = 0


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def watch(frame, event, argument):
    global calls, commits
    if "viability/store" in frame.f_code.co_filename:
        calls += 1
        if moment == str(calls):
            die()
        if "." in moment and event == "call" and frame.f_code.co_name == "writing":
            commits += 1
            if commits == 4:  # entered and resumed for the load, entered for the run, and now resumed to commit it
                threading.Timer(float(moment), die).start()


database = Database(Path(target))
if moment.startswith("limit="):
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(moment[6:]),) * 2)
else:
    # A new database's first bytes are made elsewhere, so a kill within that would test nothing. It is slow.
    if not (empty := Path("empty.bytes")).exists():
        empty.write_bytes(database._empty_file())
    _empty_files[max(schema.MIGRATIONS)] = empty.read_bytes()
    sys.setprofile(watch)
try:
    load = loads.write_load(database, 0, {"replaces_all": False}, list(of_load.items()))
    with pending_run() as pending:
        pending.add(of_run)
        pending.write(database, {"kind": "assessment", "load_id": 1, "load_digest": load.digest, "settings": settings})
except ViabilityError as error:
    sys.exit(str(error))
print(calls)
