"""The end of a chapter: how its figures were made, from what, and who stands behind them."""

from collections.abc import Iterator, Sequence

from viability._base.text import sentence
from viability.model.goals import kind_of_file
from viability.report.chapter.blocks import Block, Column, Table, Text, bullet
from viability.report.chapter.contents import Chapter
from viability.report.chapter.parts import UNCOVERED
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
            yield Text("A reason to look closer, and not a verdict. Any one of these is enough:", lead="Concern. ")
            yield from (bullet(sentence(test)) for test in tests_of_concern(review))
        else:
            yield Text(meaning, lead=f"{term}. ")
    yield Text(
        "Each is the plain geometric mean of a period's counts, from at least three.",
        lead="Means by period. ",
    )
    if any(row["wild_share"] is not None for esu in chapter.esus for each in esu.series for row in each.years):
        yield Text(
            "Each is the arithmetic mean of a period's yearly shares, of which any may be filled in from other years. "
            "'Lately' is the review's own wild share, the mean of the last ones recorded.",
            lead="Wild shares by period. ",
        )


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


def footer_words(chapter: Chapter) -> str:
    return f"Run {chapter.review.run['run_id']}" + (", draft" if not chapter.sign_offs else "")


def uncovered_words(uncovered: Sequence[str]) -> str:
    return (
        "These parts have been edited or are out of date, so neither the run's digest nor any sign-off covers them: "
        f"{'; '.join(uncovered)}."
    )


def sign_off_words(chapter: Chapter, uncovered: Sequence[str] = ()) -> str:
    review = chapter.review
    opening = f"The figures are those of {review.name}, whose digest is {review.run['digest']}."
    return " ".join([opening, *sign_off_lines(chapter.sign_offs), *([uncovered_words(uncovered)] if uncovered else [])])


def record_blocks(chapter: Chapter, uncovered: Sequence[str]) -> Iterator[Block]:
    run = chapter.review.run
    if chapter.sign_offs:
        yield from (Text(line, name="sign-off") for line in sign_off_lines(chapter.sign_offs))
    yield Text(
        f"Run {run['run_id']} was made by {run['created_by']} on {run['created_at']:%Y-%m-%d at %H:%M} UTC, with "
        f"viability {release_name(run)}. Its digest, and any sign-off, cover the stored run and not later edits to "
        f"this document. The command 'viability replay {run['run_id']}' works the run out again."
    )
    yield Text(run["digest"], lead="Digest: ")
    if uncovered:
        yield Text(uncovered_words(uncovered), name=UNCOVERED)
