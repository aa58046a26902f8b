"""Check what a command is about to show or copy, and refuse it if it was edited."""

from collections.abc import Collection, Iterator

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability._base.text import printable
from viability.model.tables import TABLES
from viability.store.runs import find_run
from viability.store.statements import Connection, value

_RECORDS = ("runs", "tags", "signatures", "loads", "goal_rows", "age_rows", "corrected_counts", "analyst_decisions")
"""Always checked whole. They say which run is meant, who has signed it, and what has come since."""
COUNTS = ("source_rows", "source_files")
REVIEW = (*TABLES, "units")
STATUS = ("units", "stock_status", "population_status", "population_surveys", "rapid_status", "track_record")
"""The tables behind each thing that is shown, for commands that must not wait for a whole run to be checked."""


class Guard:
    """Making one checks the views and the chain, so make it before anything is read through them."""

    def __init__(self, connection: Connection) -> None:
        from viability.store.verify import Checker  # numpy and Arrow, which `sql` and `--help` can do without

        self._connection, self._checker = connection, Checker(connection)
        self._refuse(self._checker.frame_problems(may_remember=True))
        self.require(None, _RECORDS)

    def require(self, runs: Collection[int] | None, tables: Collection[str] | None = None, remedy: str = "") -> None:
        """None stands for all."""
        self._refuse(self._checker.row_problems(tables, runs), remedy)

    def run(self, reference: str | None, kind: str | None = None, tables: Collection[str] | None = None) -> Row:
        """As `find_run`, once its rows in those tables are checked."""
        run = find_run(self._connection, reference, kind)
        self.require([run["run_id"]], tables)
        return run

    def require_newest(self, tables: Collection[str] | None = None) -> None:
        """The newest assessment, if there is one."""
        newest = value(self._connection, "runs.newest", kind="assessment")
        self.require([newest] if newest else [], tables)

    @staticmethod
    def _refuse(problems: Iterator[str], remedy: str = "") -> None:
        if problem := next(problems, None):
            raise ViabilityError(
                f"The database is not as it was written ({printable(problem)}). "
                f"`viability verify` lists every change. Restore the file from a backup{remedy}."
            )
