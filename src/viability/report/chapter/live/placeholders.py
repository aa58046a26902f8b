"""Typed text such as {{Touchet River: abundance}}. It holds names, which are looked up and never run."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from viability._base.errors import ViabilityError
from viability.model.identity import Subject
from viability.report.chapter import figures, tables
from viability.report.chapter.blocks import Block, Column, Table
from viability.report.chapter.contents import Chapter, Esu
from viability.report.chapter.live.names import (
    NOT_KNOWN,
    Answers,
    answer_named,
    group_answers,
    plain,
    population_answers,
    subject_named,
    subjects_of,
    unknown,
)
from viability.report.chapter.methods import sign_off_words
from viability.report.review.series import Series

PLACEHOLDER = re.compile(r"\{\{([^{}]*)\}\}")
_FORMS = "Write {{NAME: ANSWER}}, {{table: KIND, ESU}}, {{figure: KIND, NAME}} or {{sign-off}}."
_Maker = Callable[[Chapter, Esu], Iterable[Block]]
_TABLES: dict[str, _Maker] = {
    "populations": lambda chapter, esu: tables.status_table(chapter.review, esu),
    "groups": lambda chapter, esu: tables.group_table(chapter.review, esu),
    "trends": lambda chapter, esu: tables.trend_table(chapter.review, esu),
    "means": lambda chapter, esu: tables.means_table(chapter.review, esu),
    "wild shares": lambda chapter, esu: tables.wild_table(chapter.review, esu),
    "recovery": lambda chapter, esu: tables.recovery_table(chapter.review, esu),
    "plans": tables.plan_tables,
}
_FIGURES = ("total", "goals", "counts", "ratings")


def is_block(typed: str) -> bool:
    return plain(typed.partition(":")[0]) in ("table", "figure")


def is_sign_off(typed: str) -> bool:
    return plain(typed) == "sign off"


def _series_of(chapter: Chapter, population_id: int) -> Series:
    return next(
        each for esu in chapter.esus for each in esu.series if each.population["population_id"] == population_id
    )


def answers_of(chapter: Chapter, subject: Subject) -> Answers:
    if isinstance(subject, int):
        return population_answers(chapter.review, _series_of(chapter, subject))
    return group_answers(chapter.review, chapter.review.groups[subject[0], subject[1]])


def _unknown_answer(name: str, known: Iterable[str]) -> ViabilityError:
    """Of the years, only one is offered."""
    yearly = [each for each in known if re.fullmatch(r"(count|total) in \d+", each)]
    return unknown("answer", name.strip(), (each for each in known if each not in yearly[:-1]))


def value_of(typed: str, chapter: Chapter, uncovered: Sequence[str] = ()) -> str:
    """``chapter`` has every ESU."""
    if is_sign_off(typed):
        return sign_off_words(chapter, uncovered)
    name, colon, wanted = typed.rpartition(":")
    if not colon:
        raise ViabilityError(f"it has no colon. {_FORMS}")
    answers = answers_of(chapter, subject_named(chapter.review, name))
    if not (answer := answer_named(answers, wanted)):
        raise _unknown_answer(wanted, list(answers))
    return answer() or NOT_KNOWN


def _scope(chapter: Chapter, subject: Subject | None) -> Esu:
    """An ESU, cut down to the group or population that is meant."""
    if subject is None:
        return chapter.esus[0]
    name, of_esu = subjects_of(chapter.review)[subject]
    esu = next(each for each in chapter.esus if each.name == of_esu)
    if isinstance(subject, int):
        return replace(esu, series=[_series_of(chapter, subject)], timelines=[], part=name)
    if mpg := subject[1]:
        return replace(
            esu, series=[each for each in esu.series if each.population["mpg"] == mpg], timelines=[], part=mpg
        )
    return esu


def _subject_and_rest(chapter: Chapter, given: Sequence[str], is_table: bool) -> tuple[Subject | None, Sequence[str]]:
    """A name may have commas in it, so the longest that is known is taken."""
    if not given and len(chapter.esus) == 1:
        return ((chapter.esus[0].name, "") if chapter.review.groups else None), ()
    if not given:
        raise ViabilityError(f"it names no ESU. {_FORMS}")
    if is_table and not chapter.review.groups:
        return None, given
    for length in range(len(given), 1, -1):
        try:
            return subject_named(chapter.review, ",".join(given[:length]), not is_table), given[length:]
        except ViabilityError:
            continue  # a shorter one may be known, and if not, the error for the shortest is the clearest
    return subject_named(chapter.review, given[0], not is_table), given[1:]


def _chosen_columns(chapter: Chapter, esu: Esu, names: Sequence[str]) -> Iterable[Table]:
    every = {each.population["population_id"]: population_answers(chapter.review, each) for each in esu.series}

    def cell(name: str, series: Series) -> str:
        answer = answer_named(every[series.population["population_id"]], name)
        return answer() if answer else ""

    for name in names:
        if not any(answer_named(each, name) for each in every.values()):
            raise _unknown_answer(name, list({known: 0 for each in every.values() for known in each}))
    titles = {
        each["measure"]: each["title"]
        for plan in chapter.review.plans
        for own in plan.measures.values()
        for each in own
    }
    shown = {name: titles.get(name.strip(), name.strip()) for name in names}
    is_text = ("rating", "direction", "concern", *(plain(plan.title) for plan in chapter.review.plans))
    cells: dict[Column, Callable[[Series], str]] = {
        Column(title[:1].upper() + title[1:], 1.3, plain(name) not in is_text): partial(cell, name)
        for name, title in shown.items()
    }
    return tables.by_group(", ".join(title.lower() for title in shown.values()), esu, cells)


def _figures(kind: str, chapter: Chapter, subject: Subject | None, esu: Esu) -> Iterable[Block]:
    review = chapter.review
    if kind == "total":
        total = review.total_of(subject[0], subject[1]) if isinstance(subject, tuple) else None
        return [figures.total_picture(review, total, chapter.tiers)] if total else []
    if kind == "goals":
        return figures.goal_pictures(review, esu, chapter.tiers)
    if kind == "ratings":
        return figures.timeline_pictures(review, esu.title, esu.timelines)
    return figures.count_pictures(review, esu)


def blocks_for(typed: str, chapter: Chapter) -> list[Block]:
    form, _, rest = typed.partition(":")
    kind, *given = rest.split(",")
    is_table = plain(form) == "table"
    if plain(kind) not in (kinds := _TABLES if is_table else _FIGURES):
        raise unknown(f"kind of {plain(form)}", kind.strip(), kinds)
    subject, names = _subject_and_rest(chapter, given, is_table)
    esu = _scope(chapter, subject)
    if names and not (is_table and plain(kind) == "populations"):
        raise ViabilityError(f"only a table of populations can name its columns, so leave out '{names[0].strip()}'.")
    if not is_table:
        blocks = list(_figures(plain(kind), chapter, subject, esu))
    else:
        blocks = list(_chosen_columns(chapter, esu, names) if names else _TABLES[plain(kind)](chapter, esu))
    if not blocks:
        raise ViabilityError(f"{chapter.review.name} has nothing to show in such a {plain(form)} of {esu.title}.")
    return blocks
