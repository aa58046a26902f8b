"""The queries in sql/queries/. Each file's first line says what it answers."""

from viability._base.errors import ViabilityError
from viability._base.resources import SQL
from viability._base.text import did_you_mean
from viability.store.guard import Guard
from viability.store.query import Answer, run_query
from viability.store.runs import find_run, require_evidence
from viability.store.statements import Connection, rows, value

_FILES = {path.stem: path for path in sorted((SQL / "queries").glob("*.sql"))}


def text_of(name: str) -> str:
    if (path := _FILES.get(name.replace("-", "_"))) is None:
        raise ViabilityError(f"There is no query '{name}'.{did_you_mean(name, _FILES)} `viability query` lists them.")
    return path.read_text(encoding="utf-8")


def summaries() -> dict[str, str]:
    return {name: text_of(name).partition("\n")[0].removeprefix("-- ") for name in _FILES}


def _with_evidence(connection: Connection, reference: str | None) -> int:
    """Or an empty answer would pass for good news."""
    require_evidence(found := find_run(connection, reference, "assessment"))
    return int(found["run_id"])


def _with_review(connection: Connection, reference: str | None) -> int:
    run_id = int(find_run(connection, reference, "assessment")["run_id"])
    if not rows(connection, "review.populations", run_id=run_id):
        raise ViabilityError(f"Run {run_id} is from before there were reviews. Run `viability assess` first.")
    return run_id


def run(connection: Connection, name: str, reference: str | None, since: str | None) -> Answer:
    text, parameters = text_of(name), {}
    for option, given in (("run", reference), ("since", since)):
        if given is not None and f"${option}" not in text:
            raise ViabilityError(f"The query '{name}' does not take --{option}. Leave it out.")
    guard = Guard(connection)
    if "$run" in text:
        parameters["run"] = (_with_review if "review_populations" in text else _with_evidence)(connection, reference)
    if "$since" in text:
        earlier = since or value(connection, "runs.previous", run_id=parameters["run"])
        if earlier is None:
            raise ViabilityError(f"The query '{name}' compares two runs, and none is earlier. Give --since.")
        parameters["since"] = _with_evidence(connection, str(earlier))
    if parameters:
        guard.require(list(parameters.values()))
    else:
        guard.require_newest()
    return run_query(connection, text, parameters)
