"""A plan's ratings of a stored run, for its author."""

from collections import defaultdict
from collections.abc import Iterator

from viability._base.rows import Row
from viability._base.text import indented_table, listed, stock_label, wrapped
from viability._settings.review import Plan
from viability.report.review.words import covered, measure_words

_TITLES = {"total": "Totals", "esu": "ESUs", "mpg": "Major population groups", "population": "Populations"}


def trial_lines(
    plan: Plan, run: Row, ratings: list[Row], measures: list[Row], lacking: list[str], hindsight: list[str]
) -> Iterator[str]:
    yield f"{plan.title or plan.name}, tried on run {run['run_id']}"
    for level, title in _TITLES.items():
        cells: dict[tuple[object, ...], dict[str, str]] = defaultdict(dict)
        for row in (row for row in (*ratings, *measures) if ("total" if row["is_total"] else row["level"]) == level):
            own = cells[row["esu"], row["mpg"], row["population_id"], row["name"]]
            own["name"] = stock_label(row["population"], row["run_timing"]) if row["population"] else row["name"]
            own |= (
                {row["measure"]: measure_words(row) + (f" ({covered(row)})" if covered(row) else "")}
                if "measure" in row
                else {
                    "rating": row["rating"],
                    "since": row["since_year"],
                    "reason": "; ".join(filter(None, [row["reason"], row["caveat"]])),
                }
            )
        names = [each.name for each in plan.measures_at(level)]
        columns = (["name"] if level != "esu" else []) + (
            ["rating", *([] if hindsight else ["since"]), *names, "reason"] if plan.ratings_at(level) else names
        )
        if cells:
            yield from ("", title)
            yield from indented_table(
                ["esu", *columns], [[key[0], *map(own.get, columns)] for key, own in cells.items()]
            )
    yield ""
    if hindsight:
        yield from wrapped(
            f"It rates only the last year. Earlier ones would need hindsight, since it uses {listed(hindsight, 8)}, "
            "which the review works out from all the years."
        )
    if lacking:
        yield f"Run {run['run_id']} lacks {' and '.join(lacking)}, so a new run's ratings can differ from these."
    yield "Nothing was written. To rate a run by this plan, and see how firm each is, use `viability assess --plan`."
