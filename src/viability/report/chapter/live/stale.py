"""People's sentences that quote a number which has since changed."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from viability.model.identity import Subject
from viability.report.chapter.live.names import Answers, group_answers, plain, population_answers, subjects_of
from viability.report.chapter.word_text import sentences_in
from viability.report.review.reading import Review
from viability.report.review.series import Series

_NUMBER = re.compile(r"(?<![\w.,])(\d{1,3}(?:,\d{3})+|\d+)(\.\d+)?(?![\w]|[.,]\d)(\s?%| per ?cent)?")
_WATERS = ("river", "rivers", "creek", "lake", "esu", "dps")
# An old count is still that year's count, and a year is no estimate.
_NOT_QUOTED = ("last count", "last year", "trend years", "concern")
_TALLIES = {"of concern": "concern", "nearly gone": "nearly gone", "populations": "populations"}
_DISTINCTIVE = 100


class Figure(NamedTuple):
    subject: Subject | None
    """None for the whole review."""
    answer: str
    then: str
    now: str


def _numbers(text: str) -> set[str]:
    return {whole.replace(",", "") + part + ("%" if share else "") for whole, part, share in _NUMBER.findall(text)}


def _own_numbers(answer: str) -> set[str]:
    """Without what stands beside it in brackets, and the years that a share of a baseline names."""
    return _numbers(re.sub(r"\(.*\)|\d{4}-\d{4}", "", answer))


def figures_of(review: Review, series: Iterable[Series]) -> dict[tuple[Subject | None, str], str]:
    every: dict[Subject | None, Answers] = {key: group_answers(review, group) for key, group in review.groups.items()}
    every |= {each.population["population_id"]: population_answers(review, each) for each in series}
    found = {
        (key, name): answer() for key, own in every.items() for name, answer in own.items() if name not in _NOT_QUOTED
    }
    for name, column in (("of concern", "is_concern"), ("nearly gone", "is_quasi_extinct")):
        found[None, name] = str(sum(bool(each.get(column)) for each in review.populations))
    return found


class Finder:
    def __init__(
        self,
        review: Review,
        now: dict[tuple[Subject | None, str], str],
        earlier: Sequence[dict[tuple[Subject | None, str], str]],
    ) -> None:
        self._names = {key: name for key, (name, _) in subjects_of(review).items()}
        self._short = {key: _short_name(review, key, name) for key, name in self._names.items()}
        self._changed: dict[str, dict[Figure, None]] = defaultdict(dict)
        self._current: dict[str, set[Subject | None]] = defaultdict(set)
        for (subject, _), text in now.items():
            for number in _own_numbers(text):
                self._current[number].add(subject)
        for then in earlier:
            for (subject, answer), old in then.items():
                new = now.get((subject, answer), "")
                is_known = subject is None or subject in self._names
                for number in _own_numbers(old) - _own_numbers(new) if is_known else ():
                    self._changed[number][Figure(subject, answer, old, new)] = None

    def _is_meant(self, figure: Figure, number: str, sentence: str, named: set[Subject]) -> bool:
        if figure.now and _own_numbers(figure.now) <= _numbers(sentence):  # it tells of the change
            return False
        if figure.answer in _TALLIES:
            return _TALLIES[figure.answer] in sentence.casefold() and (
                figure.subject in named or figure.subject is None
            )
        if figure.subject in named:
            return True
        if named & self._current.get(number, set()) or any(isinstance(each, int) for each in named):
            return False
        # With no name near it, only a number that is unlikely to be there by chance.
        is_year = re.search(rf"\b{number}\b", sentence) and re.fullmatch(r"(19|20)\d\d", number)
        return number.isdecimal() and int(number) >= _DISTINCTIVE and not is_year

    def stale_in(self, paragraph: str) -> Iterator[tuple[str, str]]:
        """Each such sentence, with what has changed."""
        for sentence in sentences_in(paragraph):
            quoted = [(number, each) for number in sorted(_numbers(sentence)) for each in self._changed.get(number, ())]
            named = (self._named_in(sentence) or self._named_in(paragraph)) if quoted else set()
            meant = dict.fromkeys(each for number, each in quoted if self._is_meant(each, number, sentence, named))
            # One year's count is the likelier only where the sentence has that year.
            ordered = sorted(meant, key=lambda each: each.answer[-4:].isdecimal() and each.answer[-4:] not in sentence)
            if ordered:
                yield sentence, self._words(ordered[0])

    def _named_in(self, text: str) -> set[Subject]:
        words = f" {plain(text)} "
        return {key for key, name in self._short.items() if f" {name} " in words}

    def _words(self, figure: Figure) -> str:
        what = f"number {figure.answer}" if figure.answer in ("of concern", "nearly gone") else figure.answer
        whose = "" if figure.subject is None else f" for {self._names[figure.subject]}"
        return f"the {what}{whose} was {figure.then} and is now {figure.now or 'not known'}"


def _short_name(review: Review, key: Subject, name: str) -> str:
    """People write "the Touchet" for Touchet River."""
    words = plain(review.population(key)["population"] if isinstance(key, int) else name).split()
    return " ".join(words[:-1] if words[1:] and words[-1] in _WATERS else words)
