"""Writes a load and a run to new databases, each in a forked process that dies at a chosen moment.

Usage: doomed_writer.py SOURCE, then a MOMENT on each line of input. A whole number is the call in the store at which
to be killed, a fraction the seconds into a commit, and "limit=N" a cap on the size of files. The database is
MOMENT.duckdb, the number of calls goes to MOMENT.out and errors to MOMENT.err. Prints each writer's exit code.
"""

import os
import resource
import signal
import sys
import threading
from pathlib import Path

import duckdb
import polars as pl

from viability import ViabilityError
from viability.store import loads, schema
from viability.store.database import Database, _empty_files
from viability.store.derived import whole_rows
from viability.store.pending import pending_run

# As Arrow, since polars starts its threads at first use, and a fork would lose them.
with duckdb.connect(sys.argv[1], read_only=True) as connection:
    query = "SELECT * EXCLUDE ({}, row_id, row_check) FROM {} ORDER BY row_id"
    tables = [
        {name: connection.sql(query.format(owner, whole_rows(name))).to_arrow_table() for name in names}
        for owner, names in (
            ("load_id", ["source_files", "source_rows", "goal_rows", "quality_findings"]),
            ("run_id", schema.result_views("assessment")),
        )
    ]
    ((settings,),) = connection.execute("SELECT settings FROM runs").fetchall()
Database(Path("unused"))._blank_file()  # slow, and made elsewhere, so a kill within it would test nothing

for line in sys.stdin:
    moment = line.strip()
    if not (writer := os.fork()):
        break
    print(os.waitstatus_to_exitcode(os.waitpid(writer, 0)[1]), flush=True)
else:
    sys.exit()

for stream, ending in enumerate(("out", "err"), 1):
    os.dup2(os.open(f"{moment}.{ending}", os.O_WRONLY | os.O_CREAT), stream)
of_load, of_run = ({name: pl.DataFrame(table) for name, table in each.items()} for each in tables)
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


database = Database(Path(f"{moment}.duckdb"))
if moment.startswith("limit="):
    _empty_files.clear()  # a full disk can stop that too
    Database._blank_file = Database._empty_file
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(moment[6:]),) * 2)
else:
    sys.setprofile(watch)
try:
    load = loads.write_load(database, 0, {"replaces_all": False}, list(of_load.items()))
    with pending_run() as pending:
        pending.add(of_run)
        pending.write(database, {"kind": "assessment", "load_id": 1, "load_digest": load.digest, "settings": settings})
except ViabilityError as error:
    sys.exit(str(error))
print(calls)
