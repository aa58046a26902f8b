"""The populations that --population and --by choose."""

import re
from collections import defaultdict
from collections.abc import Sequence

from viability._base.errors import ViabilityError
from viability._base.text import did_you_mean
from viability.model.answers import PopulationRow
from viability.model.goals import kept_name, other_columns, plain_name
from viability.report.records.choices import chosen_esus
from viability.report.review.reading import Review
from viability.report.review.words import name_of
from viability.store.statements import Connection, rows

_OURS = ("esu", "mpg", "species")


def populations_named(review: Review, names: Sequence[str], esus: Sequence[str]) -> list[PopulationRow]:
    """Those with one of the names, or all of the chosen ESUs' if there are no names. Part of a name must fit one."""
    within = chosen_esus(list(dict.fromkeys(each["esu"] for each in review.populations)), esus)
    known = [each for each in review.populations if each["esu"] in within]
    chosen = []
    for name in names:
        wanted = " ".join(name.casefold().split())
        found = [each for each in known if wanted in (name_of(each).casefold(), each["population"].casefold())]
        found = found or [
            each for each in known if wanted in name_of(each).casefold() or wanted == str(each["population_id"])
        ]
        if not found:
            hint = did_you_mean(name, map(name_of, known))
            raise ViabilityError(f"The review has no population '{name}'.{hint} `viability status` lists them.")
        if found[1:]:
            choices = "".join(
                f"\n  {name_of(each)}" + (f", of {each['esu']}" if each["esu"] else "") for each in found[:20]
            )
            raise ViabilityError(f"'{name}' fits {len(found)} populations. Give more of the name, or --esu:{choices}")
        chosen += found
    return chosen if names else known


def _text(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else "" if value is None else str(value).strip()


def populations_by(connection: Connection, review: Review, column: str) -> dict[str, set[int]]:
    """By each value of a column that was kept with the counts or the goals. A population can have several."""
    columns: dict[str, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    for row in rows(connection, "review.year_values", run_id=review.run["run_id"]):
        columns[row["name"]][_text(row["text_value"] or row["value"])].add(row["population_id"])
    of_counts = set(columns)
    for each in review.populations:
        for name, value in (other_columns(each["goal_columns"]) | {name: each.get(name) for name in _OURS}).items():
            if name not in of_counts:
                columns[name][_text(value)].add(each["population_id"])
    known = {name: {value: ids for value, ids in values.items() if value} for name, values in columns.items()}
    if found := known.get(plain_name(column)) or known.get(kept_name(plain_name(column))):
        return dict(sorted(found.items()))
    choices = sorted(name for name, values in known.items() if values)
    raise ViabilityError(
        f"The review has no column '{column}' with values.{did_you_mean(column, choices)} "
        + (f"Give --by one of: {', '.join(choices)}. " if choices else "")
        + "A column of the counts is kept only if they are loaded with --keep."
    )


def file_endings(values: Sequence[str]) -> dict[str, str]:
    """For each value, words that are safe in a file's name and unlike the others'."""
    endings: dict[str, str] = {}
    for value in values:
        stem = ending = "-".join(re.findall(r"[^\W_]+", value.casefold()))[:60] or "unnamed"
        for number in range(2, len(values) + 2):
            if ending in endings.values():
                ending = f"{stem}-{number}"
        endings[value] = ending
    return endings
