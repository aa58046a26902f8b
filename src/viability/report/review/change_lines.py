"""What moved between two reviews, as the terminal shows it."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from viability._base.text import counted, wrapped
from viability.report.review.changes import Change, ReviewChanges, causes_words
from viability.report.review.reading import Review


def change_lines(before: Review, after: Review, changes: ReviewChanges, limit: int | None) -> Iterator[str]:
    major, minor = ([each for each in changes.populations if each.is_major == wanted] for wanted in (True, False))
    then, now = (sum(each["is_concern"] for each in review.populations) for review in (before, after))
    concerns = (
        f"The number of populations of concern "
        f"{f'went from {then:,} to {now:,}' if then != now else f'is still {now:,}'}."
    )
    opening = f"The review, from {before.name} to {after.name}"
    if changes.populations or changes.groups or changes.totals:
        yield from wrapped(f"{opening}: {counted(len(changes.populations), 'population')} changed. {concerns}")
    else:
        yield from wrapped(f"{opening}: no answer or rating changed.")
    yield from _section("Populations whose trend, concern or rating changed, or that came or went", major, limit)
    yield from _section("Groups and ESUs whose rating changed", changes.groups, limit)
    yield from _section("Populations whose figures alone changed", minor, limit)
    yield from _section("Totals that changed", changes.totals, limit)
    if changes.decisions:
        yield from ("", f"Decisions between the runs: {len(changes.decisions):,}")
        for words in changes.decisions[:limit]:
            yield from _hanging(words, 2)
        yield from _rest(len(changes.decisions), limit)


def _section(title: str, changes: Sequence[Change], limit: int | None) -> Iterator[str]:
    if changes:
        yield from ("", f"{title}: {len(changes):,}")
    for esu, of_esu in groupby(changes[:limit], lambda each: each.esu):
        yield from wrapped(esu or ("Further totals" if changes[0].is_total else "In no ESU"), 2)
        for each in of_esu:
            name = each.name if each.population_id is not None or each.mpg or not each.esu else "The whole ESU"
            yield from _hanging(f"{name}: {each.what}.", 4)
            yield from wrapped(causes_words(each), 6)
    yield from _rest(len(changes), limit)


def _hanging(text: str, indent: int) -> Iterator[str]:
    first, *others = wrapped(text, indent + 2)
    yield from (first[2:], *others)


def _rest(total: int, limit: int | None) -> Iterator[str]:
    if limit is not None and total > limit:
        yield f"  and {total - limit:,} more; --all lists them"
