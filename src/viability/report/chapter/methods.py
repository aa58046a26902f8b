"""The end of a chapter: how its figures were made, from what, and who stands behind them."""

import re
from collections.abc import Iterator

from viability._base.rows import Row
from viability._base.text import sentence
from viability.model.goals import kind_of_file
from viability.report.chapter.blocks import Block, Column, Table, Text, bullet
from viability.report.chapter.contents import Chapter
from viability.report.records.signatures import sign_off_lines
from viability.report.review.glossary import terms, tests_of_concern
from viability.store.releases import release_name
from viability.store.runs import lacking_words, lacks_evidence


def method_blocks(chapter: Chapter) -> Iterator[Block]:
    review = chapter.review
    if lacks_evidence(review.run):
        yield Text(lacking_words(review.run).replace("`", ""))
    for term, meaning in terms(review).items():
        if term == "Concern":  # too many tests for one sentence
            yield Text("A screen, and no finding. Any one of these makes a population a concern:", lead="Concern. ")
            yield from (bullet(sentence(test)) for test in tests_of_concern(review))
        else:
            yield Text(meaning, lead=f"{term}. ")
    yield Text(
        "Each is the plain geometric mean of a period's counts, from at least three. The last is the abundance.",
        lead="Means by period. ",
    )
    if any(row["wild_share"] is not None for esu in chapter.esus for each in esu.series for row in each.years):
        yield Text(
            "Each is the arithmetic mean of a period's yearly shares, with missing years filled from the others. "
            "'Lately' is the review's own wild share, the mean of the last ones recorded.",
            lead="Wild shares by period. ",
        )
    yield from filter(lambda table: table.rows, map(_rules, review.settings["review"].get("definitions", ())))


def _rules(plan: Row) -> Table:
    """As the run stored them, with each measure's title in place of its name."""
    rows: list[list[str] | str] = []
    for whom, kind in (
        ("A population or a total" if "totals" in plan.get("rates", ()) else "A population", ""),
        ("A group or an ESU", "group_"),
    ):
        titles = {
            each["name"]: f"[{each['title']}]"
            for each in (*plan.get(f"{kind}year_measures", ()), *plan[f"{kind}measures"])
            if each["title"]
        }
        rows += [whom] if plan[f"{kind}ratings"] else []
        for rule in plan[f"{kind}ratings"]:
            when = "".join(titles.get(part, part) for part in re.split(r"(\w+)", " ".join(rule["when"].split())))
            level = {"esu": " (an ESU only)", "mpg": " (a group only)"}.get(rule.get("level"), "")
            rows.append([rule["name"] + level, "otherwise" if when == "true" else when])
    if measures := [*plan.get("year_measures", ()), *plan["measures"], *plan["group_measures"]]:
        rows += [
            "Its measures",
            *([f"[{each['title']}] {each['name']}", " ".join(each["sql"].split())] for each in measures),
        ]
    caption = f"The rules of the plan '{plan['title'] or plan['name']}'. The first that holds gives the rating."
    return Table(caption, [Column("Rating or measure"), Column("Rule", 1.6)], rows)


def source_blocks(chapter: Chapter) -> Iterator[Block]:
    if chapter.sources:
        yield Table(
            "The files that the counts and any goals or ages came from.",
            [Column("File", 2), Column("Holds", 0.6), Column("Load", 0.5, True), Column("SHA-256", 2.6)],
            [
                [each["source_file"], kind_of_file(each["is_goals"]), str(each["load_id"]), each["sha256"]]
                for each in chapter.sources
            ],
        )


def record_blocks(chapter: Chapter) -> Iterator[Block]:
    run = chapter.review.run
    if chapter.sign_offs:
        yield from map(Text, sign_off_lines(chapter.sign_offs))
    yield Text(
        f"Run {run['run_id']} was made by {run['created_by']} on {run['created_at']:%Y-%m-%d at %H:%M} UTC, with "
        f"viability {release_name(run)}. Its digest, and any sign-off, cover the stored run and not later edits to "
        f"this document. The command 'viability replay {run['run_id']}' works the run out again."
    )
    yield Text(run["digest"], lead="Digest: ")
