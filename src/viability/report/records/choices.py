"""What a report covers, for the page, the document and the workbook alike."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability.store.runs import find_run
from viability.store.statements import Connection, value


@dataclass(frozen=True)
class Choice:
    run: str | None = None
    since: str | None = None
    """The run or check-in to compare with; otherwise the assessment before."""
    esus: tuple[str, ...] = ()
    population_ids: frozenset[int] | None = None
    """If given, the report has only these populations, beside their groups' figures."""
    is_brief: bool = False
    goal_lines: tuple[str, ...] = ()

    def has(self, population_id: int | None) -> bool:
        return self.population_ids is None or population_id in self.population_ids

    def as_kept(self) -> Row:
        """For a document to keep, as JSON."""
        ids = None if self.population_ids is None else sorted(self.population_ids)
        return asdict(self) | {
            "run": None,
            "esus": [*self.esus],
            "population_ids": ids,
            "goal_lines": [*self.goal_lines],
        }

    @classmethod
    def from_kept(cls, kept: Row) -> "Choice":
        ids, (esus, goal_lines) = (
            kept.get("population_ids"),
            (tuple(kept.get(name, ())) for name in ("esus", "goal_lines")),
        )
        return cls(
            None,
            kept.get("since"),
            esus,
            None if ids is None else frozenset(ids),
            bool(kept.get("is_brief")),
            goal_lines,
        )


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
