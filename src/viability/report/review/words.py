"""Each of the review's answers and ratings as a sentence."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from viability._base.rows import Row
from viability._base.text import counted, fish, percent, sentence, stock_label
from viability.model.answers import Label, PopulationRow, is_not_shown
from viability.model.formats import (
    abundance_words,
    baseline_words,
    coverage_words,
    figure,
    forecast_words,
    outlook_words,
    risk_words,
    share_words,
    yearly_words,
    years_words,
)
from viability.model.identity import Subject, Total, line_of
from viability.model.notes import ALWAYS_FEW, KINDS, Note
from viability.model.tables import UNDETERMINED, NoteRow, RatingRow, is_overridden
from viability.report.review.reading import PlanResults, Review
from viability.report.review.recovery import WOULD_TAKE, productivity_words, would_take_words

MOST_NOTES = 3
ENOUGH = "Is that enough?"


class Answer(NamedTuple):
    question: str
    text: str


def name_of(population: PopulationRow) -> str:
    return stock_label(population["population"], population["run_timing"])


def noun_of(population: PopulationRow) -> str:
    if population["basis"] == "index":
        return "on its index"
    if not population["is_salmon"]:
        return "wild-born individuals" if population["basis"] == "natural" else "individuals"
    return "natural-origin fish" if population["basis"] == "natural" else "fish of any origin"


def goal_words(population: PopulationRow) -> str:
    return " to ".join(fish(end) for end in (population["goal"], population["goal_high"]) if end)


def measure_words(measure: Row) -> str:
    value = measure["value"]
    return measure["text_value"] or "" if value is None else figure(value, measure["format"])


def chance_words(rating: RatingRow) -> str:
    return "" if rating["chance"] is None else percent(round(rating["chance"] * 20) / 20)


def rating_words(plan: PlanResults, subject: Subject) -> str:
    """Its rating and what decided it; or its measures, where the plan gives it no rating."""
    if not (rating := plan.ratings.get(subject)):
        by_caveat = defaultdict(list)
        for each in filter(measure_words, plan.measures[subject]):
            by_caveat[each["caveat"]].append(f"{each['title'].lower()}: {measure_words(each)}")
        parts = (text for caveat, figures in by_caveat.items() for text in ("; ".join(figures), caveat))
        return " ".join(map(sentence, filter(None, parts)))
    chance = f" {chance_words(rating)} of plausible paths give that rating." if rating["chance"] is not None else ""
    if is_overridden(rating):
        opening = f"Rated '{rating['rating']}' by the analyst's decision. The plan gives '{rating['computed_rating']}'"
    else:
        opening = f"Rated '{rating['rating']}'"
    if since := since_words(plan, rating):
        opening = f"It has been {rating['rating']} {since}"
    within = (
        each
        for each in plan.ratings.values()
        if each is not rating and each["esu"] == rating["esu"] and not rating["is_total"]
    )
    n_set = sum(
        is_overridden(each) for each in within if each["mpg"] == rating["mpg"] != "" or rating["level"] == "esu"
    )
    rests = (
        f" It takes in {counted(n_set, 'rating')} set by the analyst." if n_set and isinstance(subject, tuple) else ""
    )
    caveat = f" {sentence(_caveat(rating))}" if rating["caveat"] else ""
    whole = rating["rating_on_all_counts"]
    excluded = f" With the counts that the analyst left out, it would be rated '{whole}'." if whole else ""
    return f"{opening}: {rating['reason']}.{chance}{caveat}{rests}{excluded}{_tripped_within(plan, rating)}"


def _tripped_within(plan: PlanResults, rating: RatingRow) -> str:
    """An ESU's total can be sound while a group's is not."""
    if not (rating["is_total"] and rating["level"] == "esu"):
        return ""
    groups = (each for each in plan.ratings.values() if each["is_total"] and each["level"] == "mpg")
    return "".join(
        f" Its group {each['mpg']} has been {each['rating']} {since}."
        if (since := since_words(plan, each))
        else f" Its group {each['mpg']} is rated '{each['rating']}'."
        for each in groups
        if each["esu"] == rating["esu"] and each["is_good"] is False
    )


def since_words(plan: PlanResults, rating: RatingRow) -> str:
    """Such as "since 2020", for a trigger."""
    is_said = (
        plan.is_trigger and rating["since_year"] and rating["rating"] != UNDETERMINED and not is_overridden(rating)
    )
    return f"since {rating['since_year']}" if is_said else ""


def covered(row: Mapping[str, Any]) -> str:
    return coverage_words(row["n_rated"], row["n_members"])


def _caveat(rating: RatingRow) -> str | None:
    return (
        f"that is in doubt, as {rating['caveat']}"
        if rating["level"] == "population" or rating["is_total"]
        else rating["caveat"]
    )


def rating_marks(rating: RatingRow) -> list[str]:
    """What must stand beside a rating wherever it is shown, in a few words each."""
    whole = rating["rating_on_all_counts"]
    marks = [
        is_overridden(rating) and f"computed: {rating['computed_rating']}",
        whole and f"with every count: {whole}",
        rating["caveat"] and (covered(rating) or "in doubt"),
    ]
    return [mark for mark in marks if mark]


def short_rating(rating: RatingRow | None) -> str:
    """A rating for a table's cell. An override never hides the computed rating."""
    if not rating:
        return ""
    beside = "; ".join(rating_marks(rating)) or chance_words(rating)
    return f"{rating['rating']} ({beside})" if beside else rating["rating"]


def plan_answers(review: Review, subject: Subject) -> list[Answer]:
    """A group's are those of its roll-up and of its total."""
    return [Answer(plan.title, text) for plan in review.plans if (text := rating_words(plan, rated_as(plan, subject)))]


def rated_as(plan: PlanResults, subject: Subject) -> Subject:
    """A plan that rates totals rates a group by its total."""
    is_group = isinstance(subject, tuple) and len(subject) == 2
    return Total.of_group(*subject) if is_group and "totals" in plan.written.get("rates", ()) else subject  # type: ignore[misc]


def urgency(population: PopulationRow) -> tuple[bool | float, ...]:
    """A key that sorts the worst first: concerns, the nearly gone, and then by share of goal, risk and trend."""
    share, risk = population["share_of_goal"], population["risk_25"]
    return (
        not population["is_concern"],
        not population["is_quasi_extinct"],
        math.inf if share is None else share,
        math.inf if risk is None else -risk,
        math.inf if population["trend"] is None else population["trend"],
    )


def worst_first(populations: Sequence[PopulationRow]) -> list[PopulationRow]:
    return sorted(populations, key=urgency)


def leading_notes(review: Review, population: PopulationRow) -> list[NoteRow]:
    return [note for note in review.notes[population["population_id"]] if not note["is_concern"]][:MOST_NOTES]


def notes_beside_ratings(review: Review, population: PopulationRow) -> list[NoteRow]:
    """Its leading notes, less the one that a rating has just given as its reason or caveat."""
    ratings = [found for plan in review.plans if (found := plan.ratings.get(population["population_id"]))]
    said = " ".join(f"{each['reason']} {each['caveat']}" for each in ratings)
    return [note for note in leading_notes(review, population) if note["note"] not in said]


def end_year(review: Review, population: PopulationRow) -> int:
    """The year that its answers are as of. Older runs did not store it."""
    return population["review_year"] or review.year or population["last_year"] or 0


def general_notes(review: Review) -> dict[str, Note]:
    """The notes in this review that a page spells out only once, by kind."""
    stored = {note["kind"]: note["note"] for own in review.notes.values() for note in own}
    return {
        kind: replace(KINDS[kind], words=words) for kind, words in stored.items() if kind in KINDS and KINDS[kind].title
    }


def concern_words(review: Review, population: PopulationRow) -> str:
    return ", ".join(dict.fromkeys(filter(None, (note["brief"] for note in review.notes[population["population_id"]]))))


def leading_answers(review: Review, population: PopulationRow) -> list[Answer]:
    """Its answers, with its ratings after the first two, which are its size and its goal."""
    answers = answers_of(review, population)
    return [*answers[:2], *plan_answers(review, population["population_id"]), *answers[2:]]


def answers_of(review: Review, population: PopulationRow) -> list[Answer]:
    """One for each question that has an answer."""
    if population["last_year"] is None:
        goal = f" Its goal is {fish(population['goal'])}." if population["goal"] else ""
        return [Answer("How many?", f"It has no counts that can be used.{goal}")]
    concern = f"Yes: {population['concern_reason']}." if population["is_concern"] else "It meets no test of concern."
    answers = {
        "How many?": _how_many(review, population),
        ENOUGH: _enough(population),
        "Which way has it gone?": _which_way(review, population),
        "Can it replace itself?": productivity_words(population),
        "Might it go?": _risk(review, population),
        "What range to plan for?": _range(population),
        WOULD_TAKE: would_take_words(review, population),
        "Does it need attention?": concern,
    }
    return [Answer(question, text) for question, text in answers.items() if text]


def _how_many(review: Review, population: PopulationRow) -> str:
    last_year, wild = population["last_year"] or 0, population["wild_share"]
    survey = f" Its reference survey is {population['reference_survey']}." if population["reference_survey"] else ""
    share = "" if wild is None or wild > 0.995 else f" {sentence(share_words(wild) + ' of its spawners are wild')}"
    last = f"{fish(population['last_count'])} in {last_year}"
    if population["abundance"] is None:
        return f"Too few of its last years were counted to say. The last count was {last}.{share}{survey}"
    years = years_words(population["abundance_start_year"], last_year)
    return (
        f"{abundance_words(population)} {noun_of(population)}: the geometric mean of {years}. "
        f"The last count was {last}.{share}{survey}"
    )


def _enough(population: PopulationRow) -> str:
    goal = population["goal"]
    if goal and population["share_of_goal"] is not None:
        doubt = ", but that does not show that the goal is met" if is_not_shown(population) else ""
        whose = (
            f"the lower end of its goal of {goal_words(population)}"
            if population["goal_high"]
            else f"its goal of {fish(goal)}"
        )
        return f"It is at {share_words(population['share_of_goal'])} of {whose}{doubt}."
    opening = f"Its counts cannot be compared with its goal of {fish(goal)}." if goal else "It has no goal."
    opening = "No goal was found for it." if population["may_have_goal"] else opening
    if not (baseline := baseline_words(population)):
        return opening
    return f"{opening} Against its baseline it is {baseline}, but that is only where its counts start."


def _which_way(review: Review, population: PopulationRow) -> str:
    if population["trend"] is None:
        return (
            "It has no trend, which needs ten counts, or five and others in its ESU, and some fish in its last years."
        )
    label, last = population["trend_label"], end_year(review, population)
    interval = f"{yearly_words(population['trend_low'])} to {yearly_words(population['trend_high'])}"
    if population["trend_doubt"]:
        return (
            f"There was no clear change over {years_words(population['trend_start_year'], last)}. Its smoothed path "
            f"changes by {yearly_words(population['trend'])} a year, but see the note."
        )
    return (
        f"{'There was' if label == 'no clear change' else 'It'} {label} over "
        f"{years_words(population['trend_start_year'], last)}: {yearly_words(population['trend'])} a year "
        f"({100 * review.settings['confidence']:g}% interval {interval})."
    )


def _risk(review: Review, population: PopulationRow) -> str:
    run = f"four {'years' if line_of(population) is None else 'generations'} running"
    if population["is_quasi_extinct"]:
        return f"It is nearly gone now: it has been at {review.threshold:g} or fewer for {run}."
    if population["risk_25"] is None:
        if population["basis"] == "index":
            return ""
        if any(note["kind"] == ALWAYS_FEW.kind for note in review.notes[population["population_id"]]):
            return f"It has never been above {review.threshold:g}. For a risk, set a threshold that suits its species."
        return "It has too few counts to say."
    since = f" of {population['last_year']}" if population["is_stale"] else ""
    return f"The chance of {run} at {review.threshold:g} or fewer within 25 years{since} is {risk_words(population)}."


def _range(population: PopulationRow) -> str:
    if population["outlook_median"] is None:
        return ""
    return (
        f"{outlook_words(population)} {noun_of(population)}: the 90% range of a generation's arithmetic mean in "
        f"{population['outlook_year']}. The median is {forecast_words(population['outlook_median'], population)}."
    )


def tally_words(populations: Sequence[PopulationRow]) -> str:
    """Such as "34 populations: 28 of concern, 4 nearly gone"."""
    others = {
        "nearly gone": sum(bool(each["is_quasi_extinct"]) for each in populations),
        "with old counts": sum(each["is_stale"] for each in populations),
        "without counts": sum(each["last_year"] is None for each in populations),
    }
    parts = [f"{sum(each['is_concern'] for each in populations):,} of concern"]
    parts += [f"{n:,} {words}" for words, n in others.items() if n]
    return f"{counted(len(populations), 'population')}: {', '.join(parts)}"


def trends_words(populations: Sequence[PopulationRow]) -> str:
    tally = Counter(each["trend_label"] for each in populations if each["last_year"])
    return ", ".join(
        f"{tally[label]:,} {'with ' if label in (Label.UNCLEAR, Label.TOO_FEW) else ''}{label}"
        for label in Label
        if tally[label]
    )


def age_words(review: Review, populations: Sequence[PopulationRow]) -> str:
    """How old the counts are."""
    years = sorted(each["last_year"] for each in populations if each["last_year"])
    if review.year or not years:
        return f"as of {review.year}" if review.year else "without counts"
    usual = years[len(years) // 2]
    return f"with counts to {usual}" if years[0] == years[-1] else f"with counts mostly to {usual}"
