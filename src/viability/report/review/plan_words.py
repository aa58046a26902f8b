"""A plan's rules in words, and its ratings and measures as a table."""

import re
import tomllib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from viability._base.plans import BUILT_IN, DEFAULT_PLAN
from viability._base.rows import Row
from viability._base.text import sentence
from viability.model.identity import Subject
from viability.model.tables import TABLES, UNDETERMINED, RatingRow
from viability.report.review import words
from viability.report.review.reading import PlanResults, Review

_WHOM = {"population": "A population", "total": "A total", "mpg": "A group", "esu": "An ESU"}
_COLUMNS = TABLES["review_groups"] | TABLES["review_populations"]
_COMPARISONS = {">=": "is at least", ">": "is over", "<=": "is at most", "<": "is under", "=": "is", "<>": "is not"}
_OPERATORS = _COMPARISONS | {"!=": "is not", "*": "times", "/": "divided by", "in": "is one of", "null": "unknown"}
_TOKEN = re.compile(r"'(?:[^']|'')*'|[\w.]+\(?|<>|[<>!]=|\S")
_NOT_KNOWN = "something that the plan needs is not known"


class Rule(NamedTuple):
    level: str
    rating: str
    meaning: str


def level_of(rating: RatingRow) -> str:
    return "total" if rating["is_total"] else rating["level"]


def _entries(written: Row, level: str, kind: str) -> list[Row]:
    if level in ("mpg", "esu"):
        return [each for each in written.get(f"group_{kind}", ()) if each.get("level") in (None, level)]
    yearly = written.get("year_measures", ()) if kind == "measures" else ()
    return [*yearly, *written.get(kind, ())] if f"{level}s" in written.get("rates", ["populations"]) else []


@cache
def _built_in() -> dict[str, Row]:
    return {path.stem: tomllib.loads(path.read_text(encoding="utf-8")) for path in BUILT_IN.values()}


def _spelled_out(condition: str, measures: Sequence[Row]) -> str:
    """A condition with titles for its names and words for its signs, for a plan that gives no words of its own."""
    known = {name: (each.title, each.style) for name, each in _COLUMNS.items()}
    known |= {each["name"].lower(): (each["title"], each.get("format", "number")) for each in measures}
    parts, style, before = [], "number", ""
    for token in _TOKEN.findall(condition):
        if (name := token.lower()) in known:
            title, style = known[name]
            title = title or name.replace("_", " ")
            title = title if title[1:2].isupper() else title[0].lower() + title[1:]
            parts.append(title if title.startswith("the ") else f"its {title}")
        elif before in _COMPARISONS and style == "percent" and re.fullmatch(r"\d*\.?\d+", token):
            parts.append(f"{100 * float(token):g}%")
        else:
            parts.append(_OPERATORS.get(name, token if token[0] == "'" else name.replace("_", " ")))
        before = token
    text = re.sub(r"(?<=\() | (?=[),])", "", " ".join(parts))
    return "none of the others applies" if text == "true" else text


def _all_have_groups(plan: PlanResults) -> bool:
    esus = [{each["esu"] for each in plan.ratings.values() if each["level"] == level} for level in ("esu", "mpg")]
    return esus[0] <= esus[1]


def rules_at(plan: PlanResults, level: str) -> list[Rule]:
    """In the order in which they are tried. An older run's copy of a built-in rule takes today's words for it."""
    today = {
        (each["name"], each["when"]): each.get("meaning")
        for each in _entries(_built_in().get(plan.name, {}), level, "ratings")
    }
    measures, found = _entries(plan.written, level, "measures"), dict[str, list[str]]()
    for each in _entries(plan.written, level, "ratings"):
        meaning = each.get("meaning") or today.get((each["name"], each["when"]))
        meaning = meaning or _spelled_out(each["when"], measures)
        # The built-in plan rates an ESU that has no groups as it does a group.
        is_fallback = plan.name == DEFAULT_PLAN and level == "esu" and each["name"] in found
        if not (is_fallback and _all_have_groups(plan)):
            found.setdefault(each["name"], []).append(f"it has no groups and {meaning}" if is_fallback else meaning)
    return [Rule(level, rating, ", or if ".join(meanings)) for rating, meanings in found.items()]


def _sentence(level: str, rules: Sequence[Rule]) -> str:
    return f"{_WHOM[level]} is rated " + "; ".join(f"'{each.rating}' if {each.meaning}" for each in rules) + "."


def rule_words(plan: PlanResults) -> str:
    """The whole plan, for the levels that it rated."""
    levels = dict.fromkeys(map(level_of, plan.ratings.values()))
    return " ".join(_sentence(level, rules_at(plan, level)) for level in _WHOM if level in levels)


def key_words(plan: PlanResults, shown: Iterable[RatingRow | None]) -> str:
    """What these ratings mean, with what a group would need for a good one."""
    met, parts = {(level_of(each), each["rating"]) for each in shown if each}, []
    for level in (level for level in _WHOM if any(each == level for each, _ in met)):
        good = {each["name"] for each in _entries(plan.written, level, "ratings") if each["is_good"]}
        rules = rules_at(plan, level)
        if all(each.rating != UNDETERMINED for each in rules):
            rules.append(Rule(level, UNDETERMINED, _NOT_KNOWN))
        wanted = good if level in ("mpg", "esu") else set()
        parts.append(_sentence(level, [each for each in rules if (level, each.rating) in met or each.rating in wanted]))
    return " ".join(parts)


def rank_of(plan: PlanResults, rating: RatingRow | None) -> int | None:
    """From 0 for the worst. None for a rating that says only that there is no answer."""
    if not rating:
        return None
    entries = [each for each in _entries(plan.written, level_of(rating), "ratings") if each["name"] != UNDETERMINED]
    judged = [each["is_good"] for each in entries if each["is_good"] is not None]
    # A plan tries its best rating first, or its worst. One that calls none good is taken to begin with its best.
    entries = entries if judged and not judged[0] and any(judged) else entries[::-1]
    entries = [each for each in entries if each["when"].strip().lower() != "not has_goal"]
    entries.sort(key=lambda each: {False: 0, None: 1, True: 2}[each["is_good"]] if judged else 0)
    return next((place for place, each in enumerate(entries) if each["name"] == rating["rating"]), None)


def plans_that_rate(review: Review, subjects: Collection[Subject]) -> list[PlanResults]:
    return [plan for plan in review.plans if any(words.rated_as(plan, each) in plan.ratings for each in subjects)]


def reads_joint_model(review: Review) -> bool:
    measures = (each for plan in review.plans for each in _entries(plan.written, "population", "measures"))
    return any(re.search(r"\bjoint\b", each["sql"], re.IGNORECASE) for each in measures)


class PlanRow(NamedTuple):
    name: str
    subject: Subject
    rating: RatingRow | None
    why: str
    figures: list[str]
    coverage: str
    """Such as "2 of its 5 populations", where its figures leave some out."""


class PlanTable(NamedTuple):
    titles: list[str]
    """Of its measures."""
    rows: list[PlanRow]

    @property
    def has_ratings(self) -> bool:
        return any(each.rating for each in self.rows)

    @property
    def has_coverage(self) -> bool:
        return any(each.coverage for each in self.rows)

    def as_text(self, first: str) -> tuple[list[str], list[list[str]]]:
        """Its headings and cells, without the reasons."""
        kept = [True, self.has_ratings, *(True for _ in self.titles), self.has_coverage]
        lines = [[first, "Rating", *self.titles, "Figures rest on"]]
        lines += ([row.name, words.short_rating(row.rating), *row.figures, row.coverage or "all"] for row in self.rows)
        head, *body = ([cell for cell, is_kept in zip(line, kept, strict=True) if is_kept] for line in lines)
        return head, body


def _shown_measures(plan: PlanResults, subject: Subject) -> Iterator[Row]:
    """Where a plan gives its own reasons, those say what its measures would."""
    rating = plan.ratings.get(subject)
    entries = _entries(plan.written, level_of(rating), "ratings") if rating else []
    return iter(()) if entries and all(each.get("reason") for each in entries) else iter(plan.measures.get(subject, ()))


def plan_table(plan: PlanResults, named: Mapping[Subject, str]) -> PlanTable:
    """A row for each of these that the plan rates or measures."""
    own = {subject: words.rated_as(plan, subject) for subject in named}
    measures = {subject: {each["title"]: each for each in _shown_measures(plan, own[subject])} for subject in named}
    titles = list(
        dict.fromkeys(
            title for found in measures.values() for title, each in found.items() if words.measure_words(each)
        )
    )
    rows = []
    for subject, name in named.items():
        rating, found = plan.ratings.get(own[subject]), measures[subject]
        figures = [words.measure_words(found[title]) if title in found else "" for title in titles]
        if rating or any(figures):
            thinnest = min(found.values(), key=lambda each: each["n_rated"] or 0, default=None)
            coverage = words.covered(thinnest) if thinnest else ""
            why = sentence(words.why_words(plan, rating)) if rating else ""
            rows.append(PlanRow(name, subject, rating, why, figures, coverage))
    return PlanTable(titles, rows)
