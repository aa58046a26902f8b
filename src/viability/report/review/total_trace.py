"""A year's total, traced to its members, their weights and their source rows."""

from collections import defaultdict
from collections.abc import Iterator

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability._base.text import indented_table, wrapped
from viability.model import formats
from viability.model.identity import is_own_year
from viability.model.totals import TotalYearRow, is_mostly_filled
from viability.report.review import total_words, words
from viability.report.review.reading import Review, TotalSeries
from viability.store.runs import last_decision_of
from viability.store.statements import Connection, rows


def totals_named(review: Review, name: str, esu: str, is_whole: bool) -> list[TotalSeries]:
    """Those with that whole name, or with it as a part of their name."""
    wanted = " ".join(name.casefold().split())
    return [
        total
        for key, total in review.totals.items()
        if esu.casefold() in key.esu.casefold()
        and (wanted == key.name.casefold() if is_whole else wanted in key.name.casefold())
    ]


def trace_lines(connection: Connection, review: Review, total: TotalSeries, year: int | None) -> Iterator[str]:
    key = total.key
    yield from (", ".join(filter(None, [total_words.title_of(total), key.mpg and key.esu])), "")
    for answer in words.plan_answers(review, total.subject):
        yield from (answer.question, *wrapped(answer.text, 2))
    if not total.years:
        yield from ("It has no total, as none of its populations has a count of any fish that can be added.", "")
        return
    yield from ("How many in all?", *wrapped(total_words.total_words(review, total), 2), "")
    yield from _year_lines(total)
    chosen = (
        next((each for each in total.years if each["year"] == year), None) if year else total_words.leading_year(total)
    )
    if not chosen:
        span = formats.years_words(total.years[0]["year"], total.years[-1]["year"])
        raise ViabilityError(f"{key.name} has no total for {year}. Its totals are of {span}.")
    yield from ("", *wrapped(total_words.year_words(review, total, chosen)))
    yield from _member_lines(connection, review, total, chosen)
    yield from wrapped(
        "A weight is the geometric mean of a population's positive counts. A missing population gets its weight times "
        "the counted fish over the counted weights, within its group. A group with no count is filled from the other "
        "groups in the same way. `--year` traces another year.",
        2,
    )
    yield ""


def _year_lines(total: TotalSeries) -> Iterator[str]:
    def cells(year: TotalYearRow) -> tuple[str, ...]:
        ends = (formats.whole(end) for end in (year["total_low"], year["total_high"]) if end is not None)
        return (
            f"{year['year']}{'*' if is_mostly_filled(year) else ''}",
            "" if year["total"] is None else formats.whole(year["total"]),
            " to ".join(ends) if year["share_filled"] else "",
            formats.whole(year["counted"]),
            f"{year['n_counted']} of {year['n_members']}",
            formats.whole(year["goal"]) if year["goal"] else "",
        )

    yield "Its totals" + (" (* is over half filled)" if any(map(is_mostly_filled, total.years)) else "")
    yield from indented_table(
        ("year", "total", "90% range", "counted", "populations", "goal"), list(map(cells, total.years))
    )


def _filled_by_group(review: Review, total: TotalSeries, year: TotalYearRow) -> dict[str, float]:
    """The fish that were filled in, by group. An ESU's ungrouped populations have what its groups leave."""
    filled = {"": (year["total"] or 0) - year["counted"]}
    for key, part in review.totals.items() if total.key.level == "esu" else ():
        for row in part.years if key.level == "mpg" and key.esu == total.key.esu else ():
            if row["year"] == year["year"]:
                filled[key.mpg] = (row["total"] or 0) - row["counted"]
                filled[""] -= filled[key.mpg]
    return filled


def _member_lines(connection: Connection, review: Review, total: TotalSeries, year: TotalYearRow) -> Iterator[str]:
    run, when = review.run, year["year"]
    populations = {each["population_id"]: each for each in review.populations}
    weights = {
        each["population_id"]: each["weight"] or 0
        for each in total.members
        if is_own_year(populations[each["population_id"]], when)
    }
    series = rows(connection, "review.years", run_id=run["run_id"], population_ids=list(weights))
    counts = {row["population_id"]: row for row in series if row["year"] == when and row["counted"] is not None}
    sources = defaultdict(list)
    of_run = {"run_id": run["run_id"], "load_id": run["load_id"], "last_id": last_decision_of(run)}
    for row in rows(connection, "explain.counts_of_year", **of_run, year=when):
        sources[row["evidence_id"]].append(row)
    filled, missing = _filled_by_group(review, total, year), defaultdict[str, float](float)
    groups = {number: populations[number]["mpg"] if total.key.level == "esu" else "" for number in weights}
    for number in weights.keys() - counts.keys():
        missing[groups[number]] += weights[number]

    def cells(number: int) -> tuple[str, ...]:
        population, weight, own = populations[number], weights[number], counts.get(number)
        fish = own["counted"] if own else filled[groups[number]] * weight / missing[groups[number]]
        shown = "" if year["total"] is None else f"{fish:,.1f}"
        return words.name_of(population), shown, f"{weight:,.1f}", _source(own, sources[population["evidence_id"]])

    ordered = sorted(weights, key=lambda number: (groups[number], populations[number]["population"]))
    yield from indented_table(("population", "fish", "weight", "from"), list(map(cells, ordered)))


def _source(year: Row | None, counts: list[Row]) -> str:
    used = [
        f"{each['count']:,.12g} in {', '.join(filter(None, [each['source_file'], each['sheet']]))}, row "
        f"{each['source_row']} (load {each['load_id']})"
        for each in counts
        if not each["is_excluded"]
    ]
    if not year:
        left_out = (
            f", as decision {each['excluded_by']} leaves out its count" for each in counts if each["is_excluded"]
        )
        return "filled in" + next(left_out, "")
    is_raw = any(each["count"] == year["counted"] for each in counts)
    share = "" if is_raw or year["wild_share"] in (None, 1) else f", times a wild share of {year['wild_share']:.3g}"
    return "; ".join(used) + share + (", rescaled" if year["is_rescaled"] else "")
