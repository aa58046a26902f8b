"""The chapter's order and prose. A section with nothing in it is left out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from viability._base.text import counted, sentence, stock_label
from viability.model import notes
from viability.model.decisions import decision_in_full, subject_words
from viability.report.chapter import tables
from viability.report.chapter.blocks import Block, Column, Contents, Table, Text, bullet, heading
from viability.report.chapter.contents import MOST_PANELS, Chapter, Esu
from viability.report.chapter.figures import count_pictures, goal_pictures, timeline_pictures, total_picture
from viability.report.chapter.methods import method_blocks, record_blocks, source_blocks
from viability.report.records.signatures import DRAFT
from viability.report.review import words
from viability.report.review.decisions import decisions_about
from viability.report.review.glossary import ESU_SENTENCE
from viability.report.review.reading import Review
from viability.report.review.summary import extract_sentence, nearly_gone_sentence, summary_sentences
from viability.report.review.total_words import title_of as total_title
from viability.report.review.total_words import total_words

_MOST_NAMED = 12
_SAID_ELSEWHERE = (notes.NO_COUNTS.kind, notes.MAY_FALL_FURTHER.kind)


def title_of(chapter: Chapter) -> str:
    names = [esu.name for esu in chapter.esus]
    return "Status review" + (f": {' and '.join(names)}" if all(names) and len(names) < 3 else "")


def _brief_title(chapter: Chapter) -> str:
    return "Status brief" if chapter.sign_offs else "Status brief (draft)"


def _section(title: str, level: int, *parts: Iterable[Block]) -> list[Block]:
    blocks = [block for part in parts for block in part]
    return [heading(title, level), *blocks] if blocks else []


def title_blocks(chapter: Chapter) -> Iterator[Block]:
    review, age = chapter.review, words.age_words(chapter.review, chapter.populations)
    yield Text(_brief_title(chapter) if chapter.is_brief else title_of(chapter), "Title")
    yield Text(f"From {review.name} of {review.run['created_at']:%Y-%m-%d}, {age}", "Subtitle")
    if chapter.sign_offs and not any(each.has_key for each in chapter.sign_offs):
        yield Text("", lead="Unverified: this run was signed off without a key.", name="standing")
    elif not (chapter.sign_offs or chapter.is_brief):
        yield Text("", lead=DRAFT, name="standing")
    if chapter.choice.population_ids is not None:
        yield Text(extract_sentence(review, chapter.populations), name="extract")


def blocks_of(chapter: Chapter, uncovered: Sequence[str] = ()) -> Iterator[Block]:
    """``uncovered`` names the parts of the document that have been edited, or are out of date."""
    yield from title_blocks(chapter)
    yield from (Text("", lead="Contents"), Contents())
    yield from _section("Summary", 1, _summary(chapter), tables.esu_table(chapter))
    for esu in chapter.esus:
        yield from _esu_blocks(chapter, esu)
    yield from _section("Further totals", 1, _further_totals(chapter))
    yield from _section("What has changed", 1, _changes(chapter))
    yield from _section("Cautions", 1, _cautions(chapter))
    yield from _section("Methods", 1, method_blocks(chapter))
    yield from _section("Sources", 1, source_blocks(chapter))
    yield from _section("Sign-off and record", 1, record_blocks(chapter, uncovered))


def _summary(chapter: Chapter) -> Iterator[Block]:
    review = chapter.review
    yield Text(" ".join(summary_sentences(review, chapter.populations)))
    yield Text(" ".join([nearly_gone_sentence(review, chapter.populations), *[ESU_SENTENCE] * bool(review.groups)]))
    for each in decisions_about(review, chapter.populations):
        if each["another_look"]:
            lead = f"Decision {each['decision_id']}, on {subject_words(each)}, needs another look: "
            yield Text(f"{each['another_look']}.", lead=lead)


def _esu_blocks(chapter: Chapter, esu: Esu) -> Iterator[Block]:
    review, timelines = chapter.review, esu.timelines if chapter.has_panels else ()
    yield heading(esu.title if esu.name or len(chapter.esus) > 1 else "Populations", 1)
    if total := review.total_of(esu.name):
        yield from (Text(total_words(review, total), name="total"), total_picture(review, total, chapter.tiers))
    if len(chapter.esus) > 1:
        yield Text(" ".join(summary_sentences(review, esu.populations)))
    yield from _section("Ratings", 2, _ratings(review, esu))
    yield from _section("Ratings through the years", 2, timeline_pictures(review, esu.title, timelines))
    yield from _section("Groups", 2, tables.group_table(review, esu))
    goals = goal_pictures(review, esu, chapter.tiers) if chapter.has_panels else ()
    yield from _section("Abundance", 2, tables.status_table(review, esu), goals, tables.plan_tables(chapter, esu))
    yield from _section(
        "Trends",
        2,
        tables.means_table(review, esu),
        tables.wild_table(review, esu),
        tables.trend_table(review, esu),
        count_pictures(review, esu) if chapter.has_panels else (),
    )
    yield from _section("What it would take", 2, tables.recovery_table(review, esu))
    yield from _section("Concerns and notes", 2, _notes(review, esu))
    own = (each for each in decisions_about(review, chapter.populations) if each["esu"] == esu.name)
    decisions = (bullet(decision_in_full(each), name=str(each["decision_id"])) for each in own)
    yield from _section("The analyst's decisions and notes", 2, decisions)
    yield from _section("Series left out", 2, _left_out(review, esu) if chapter.choice.population_ids is None else ())


def _further_totals(chapter: Chapter) -> Iterator[Block]:
    review, shown = chapter.review, {each["population_id"] for each in chapter.populations}
    for total in review.further_totals:
        if total.years and shown & {each["population_id"] for each in total.members}:
            yield from (heading(total_title(total), 2), Text(total_words(review, total)), total_picture(review, total))
            yield from (Text(text, lead=f"{title}. ") for title, text in words.plan_answers(review, total.key))


def _ratings(review: Review, esu: Esu) -> Iterator[Block]:
    keys = [(esu.name, ""), *tables.groups_in(review, esu)]
    for plan in review.plans:
        rated = [(key, subject) for key in keys if (subject := words.rated_as(plan, key)) in plan.ratings]
        measured = list(tables.group_measures_table(review, plan, esu))
        if len(review.plans) > 1 and (rated or measured):
            yield heading(plan.title, 3)
        for key, subject in rated:
            text = words.rating_words(plan, subject)
            yield bullet(text, f"{key[1]}. ") if key[1] else Text(text, lead="The ESU. ")
        yield from measured


def _notes(review: Review, esu: Esu) -> Iterator[Block]:
    for each in esu.populations:
        parts = [f"It is of concern: {each['concern_reason']}."] if each["is_concern"] else []
        parts += (sentence(note["note"]) for note in words.leading_notes(review, each) if not note["is_general"])
        for plan in review.plans:
            if (rating := plan.ratings.get(each["population_id"])) and words.rating_marks(rating):
                parts.append(words.rating_words(plan, each["population_id"]))
        if parts:
            yield bullet(" ".join(parts), f"{words.name_of(each)}. ")


def _left_out(review: Review, esu: Esu) -> Iterator[Block]:
    for each in review.left_out:
        if each["esu"] == esu.name:
            yield bullet(sentence(each["reason"]), f"{stock_label(each['population'], each['run_timing'])}. ")


def _changes(chapter: Chapter) -> Iterator[Block]:
    if not chapter.earlier:
        return
    if not chapter.before:
        yield Text(f"Run {chapter.earlier['run_id']} has no review, so nothing here can be compared with it.")
        return
    if not (moved := sorted(chapter.moved, key=lambda each: each.esu)):
        yield Text(f"No population's answers or rating have changed since {chapter.before.name}.")
        return
    rows, of_esu = [], [Column("ESU")] if chapter.esus[1:] else []
    for each in moved:
        kind = "" if each.population_id is not None else " (group)" if each.mpg else " (ESU)"
        name = each.name + (" (total)" if each.is_total else kind)
        rows.append([name, *(each.esu for _ in of_esu), sentence(each.what), sentence("; ".join(each.causes))])
    columns = [Column("Population or group"), *of_esu, Column("What changed", 2), Column("Why", 1.5)]
    note = (
        "Where several causes are given, any of them may have acted." if any(each.causes[1:] for each in moved) else ""
    )
    yield Table(f"Changes since {chapter.before.name}, and why.", columns, rows, note, "changes")


def _cautions(chapter: Chapter) -> Iterator[Block]:
    """The notes that many populations share, each said once."""
    whose = defaultdict(list)
    for each in chapter.populations:
        for note in chapter.review.notes[each["population_id"]]:
            if note["is_general"] and not note["is_concern"] and note["kind"] not in _SAID_ELSEWHERE:
                where = f" in {each['esu']}" if len(chapter.esus) > 1 and bool(each["esu"]) else ""
                whose[note["note"]].append((where, words.name_of(each)))
    for text, found in whose.items():
        places = dict.fromkeys(where for where, _ in found)
        named = "; ".join(", ".join(name for where, name in found if where == place) + place for place in places)
        who = counted(len(found), "population") + (f" ({named})" if len(found) <= _MOST_NAMED else "")
        who = (
            "every population"
            if len(found) == len(chapter.populations)
            else ("each of " if len(found) > 1 else "") + who
        )
        yield bullet(f"For {who}, {text}.", name=text)
    if not chapter.has_panels:
        yield bullet(f"A review of over {MOST_PANELS} populations has figures only with --esu.")
