"""The brief: for each ESU, its total and its populations against their goals, and then what changed."""

from collections.abc import Iterator, Sequence

from viability._base.text import counted, sentence
from viability.report.chapter.blocks import Block, Text, bullet, heading
from viability.report.chapter.contents import Chapter, Esu
from viability.report.chapter.figures import goals_at_a_glance, total_picture
from viability.report.chapter.methods import sign_off_words, uncovered_words
from viability.report.chapter.parts import UNCOVERED
from viability.report.chapter.sections import title_blocks
from viability.report.review import summary, total_words, words
from viability.report.review.glossary import ESU_SENTENCE

_MOST_CHANGES = 3


def blocks_of(chapter: Chapter, uncovered: Sequence[str] = ()) -> Iterator[Block]:
    review, populations = chapter.review, chapter.populations
    yield from title_blocks(chapter)
    opening = (summary.plan_sentences(review, populations), summary.age_sentence(review, populations))
    yield Text(" ".join(opening), lead=f"{summary.headline(populations)}. ", name="headline")
    for esu in chapter.esus:
        yield from _esu_blocks(chapter, esu)
    if chapter.before and chapter.changes:
        yield heading("What has changed", 1)
        yield from _changes(chapter)
    terms = [
        f"Abundance is the geometric mean of the last {review.settings['review']['abundance_years']} years.",
        summary.CONCERN_SENTENCE,
        summary.nearly_gone_sentence(review, populations),
        ESU_SENTENCE if review.groups else "",
        "Ratings are no agency's official finding." if review.plans else "",
    ]
    yield Text(" ".join(filter(None, terms)), "Table Note", name="terms")
    yield Text(sign_off_words(chapter), "Table Note", name="record")
    if uncovered:
        yield Text(uncovered_words(uncovered), "Table Note", name=UNCOVERED)


def _esu_blocks(chapter: Chapter, esu: Esu) -> Iterator[Block]:
    review, total = chapter.review, chapter.review.total_of(esu.name)
    yield heading(esu.title if esu.name or chapter.esus[1:] else "Populations", 1)
    plan = review.leading_plan("esu")
    subject = words.rated_as(plan, (esu.name, "")) if plan else (esu.name, "")
    sentences = [
        total_words.short_words(total) if total else "",
        words.rating_words(plan, subject) if plan and subject in plan.ratings else "",
        f"{summary.headline(esu.populations)}." if chapter.esus[1:] else "",
    ]
    yield Text(" ".join(filter(None, sentences)), name="standing")
    if total:
        yield total_picture(review, total, chapter.tiers, is_brief=True)
    if picture := goals_at_a_glance(review, esu, chapter.tiers):
        yield picture
    else:
        for each in summary.worst_of(esu.populations):
            yield bullet(f"{summary.standing_words(each)}.", f"{words.name_of(each)} ")


def _changes(chapter: Chapter) -> Iterator[Block]:
    assert chapter.before
    moved = [each for each in chapter.moved if not each.is_total]
    major = [each for each in moved if each.is_major]
    then = [each for each in chapter.before.populations if chapter.covers(each["esu"], each["population_id"])]
    n_then, n_now = (sum(each["is_concern"] for each in some) for some in (then, chapter.populations))
    concerns = f"went from {n_then:,} to {n_now:,}" if n_then != n_now else f"is still {n_now:,}"
    yield Text(
        f"Since {chapter.before.name}, the number of populations of concern {concerns}. "
        f"There {'is' if len(major) == 1 else 'are'} {counted(len(major), 'change') if major else 'no changes'} of "
        f"rating, trend or concern{', of which these come first' if major[_MOST_CHANGES:] else ''}.",
        name="tally",
    )
    for each in major[:_MOST_CHANGES]:
        yield bullet(sentence(each.gist), f"{each.name}. ")
