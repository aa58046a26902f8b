"""What --esu and --since choose, for the page and the document alike."""

from collections.abc import Sequence

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability.store.runs import find_run
from viability.store.statements import Connection, value


def chosen_esus(names: list[str], wanted: Sequence[str]) -> list[str]:
    chosen: set[str] = set()
    for part in wanted:
        if not (found := [name for name in names if part.casefold() in name.casefold()]):
            raise ViabilityError(f"No ESU has '{part}' in its name. `viability status` lists them.")
        chosen.update([part] if part in found else found)
    return [name for name in names if name in chosen or not wanted]


def earlier_run(connection: Connection, run: Row, since: str | None) -> Row | None:
    if (previous := since or value(connection, "runs.previous", run_id=run["run_id"])) is None:
        return None
    earlier = find_run(connection, str(previous), "assessment")
    if earlier["run_id"] > run["run_id"]:
        raise ViabilityError(f"Run {earlier['run_id']} came after run {run['run_id']}. Give --since an earlier one.")
    return earlier
