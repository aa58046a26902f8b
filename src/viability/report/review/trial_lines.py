"""A review before and after some decisions, as the terminal shows it."""

from collections.abc import Iterator, Sequence

from viability._base.rows import Row
from viability._base.text import indented_table, wrapped
from viability.model.answers import PopulationRow
from viability.model.identity import Group, Subject
from viability.report.review import words
from viability.report.review.columns import TRIAL, Table, group_table, population_table
from viability.report.review.decisions import decisions_on
from viability.report.review.reading import Review


def _ratings(review: Review, subject: Subject) -> dict[str, str]:
    found = {plan.title: plan.ratings.get(words.rated_as(plan, subject)) for plan in review.plans}
    return {
        title: words.short_rating(rating and {**rating, "chance": None, "rating_on_all_counts": None})
        for title, rating in found.items()
    }


def _cells(table: Table) -> dict[str, str]:
    return {each.titles[TRIAL]: each.text(table, *table.rows) for each in table.every if TRIAL in each.titles}


def _of_population(review: Review, row: PopulationRow | None) -> dict[str, str]:
    if row is None:
        return {}
    return (
        {"Last count in": ""} | _cells(population_table(TRIAL, review, [row])) | _ratings(review, row["population_id"])
    )


def _of_group(review: Review, key: Group) -> dict[str, str]:
    return (
        _ratings(review, key) | _cells(group_table(TRIAL, review, [review.groups[key]])) if key in review.groups else {}
    )


def _compared(title: str, before: dict[str, str], after: dict[str, str]) -> Iterator[str]:
    pairs = ((name, before.get(name, ""), after.get(name, "")) for name in before | after)
    rows = [
        (name, then or "none", (now or "none") + (" *" if then != now else ""))
        for name, then, now in pairs
        if then or now
    ]
    yield from ("", *wrapped(title))
    yield from indented_table(("", "before", "after"), rows)


def trial_lines(before: Review, after: Review, tried: Sequence[Row]) -> Iterator[str]:
    """``after`` has only the ESUs that the decisions are about. Others in them are shown if their standing moves."""
    numbers, groups = {each["decision_id"] for each in tried}, {}
    esus = {each["esu"] for each in after.populations}
    then, now = (
        {row["population_id"]: row for row in each.populations if row["esu"] in esus} for each in (before, after)
    )
    for number, row in (then | now).items():
        old, new = _of_population(before, then.get(number)), _of_population(after, now.get(number))
        has_moved = any(old.get(name) != new.get(name) for name in ("Concern", *(plan.title for plan in after.plans)))
        if has_moved or any(
            each["decision_id"] in numbers for review in (before, after) for each in decisions_on(review, row)
        ):
            yield from _compared(words.name_of(row), old, new)
            groups[row["esu"], row["mpg"]] = True
    groups |= {(each["esu"], each["mpg"]): True for each in tried if each["level"] == "mpg"}
    shown = {esu for esu, _ in groups} | {each["esu"] for each in tried}
    for esu, mpg in (*(key for key in groups if key[1]), *((esu, "") for esu in sorted(shown))):
        if (esu, mpg) in before.groups or (esu, mpg) in after.groups:
            title = f"The group {mpg}" if mpg else f"The ESU {esu}"
            yield from _compared(title, _of_group(before, (esu, mpg)), _of_group(after, (esu, mpg)))
    for each in after.decisions:
        if each["decision_id"] in numbers and each["another_look"]:
            yield from ("", *wrapped(f"It would need another look: {each['another_look']}."))
