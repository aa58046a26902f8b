"""Each of the review's answers and ratings as a sentence."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from viability._base.plans import DEFAULT_PLAN
from viability._base.rows import Row
from viability._base.text import counted, in_series, percent, sentence, stock_label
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
    size_words,
    spoken,
    whole,
    yearly_words,
    years_words,
)
from viability.model.identity import Subject, Total, line_of
from viability.model.notes import ALWAYS_FEW, KINDS, MAY_FALL_FURTHER, Note
from viability.model.tables import UNDETERMINED, NoteRow, RatingRow, is_overridden
from viability.report.review.reading import PlanResults, Review
from viability.report.review.recovery import REPLACES, WOULD_TAKE, productivity_words, would_take_words

MOST_NOTES = 3
_ALL_BUT_SURE = 0.975
_WIDEST_OUTLOOK = 1_000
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
    return " to ".join(whole(end) for end in (population["goal"], population["goal_high"]) if end)


def measure_words(measure: Row) -> str:
    value = measure["value"]
    return measure["text_value"] or "" if value is None else figure(value, measure["format"])


def chance_words(rating: RatingRow) -> str:
    return "" if rating["chance"] is None else spoken(percent(round(rating["chance"] * 20) / 20))


def rating_words(plan: PlanResults, subject: Subject) -> str:
    """Its rating and what decided it; or its measures, where the plan gives it no rating."""
    if not (rating := plan.ratings.get(subject)):
        by_caveat = defaultdict(list)
        for each in filter(measure_words, plan.measures.get(subject, ())):
            by_caveat[each["caveat"]].append(f"{each['title']}: {measure_words(each)}")
        parts = (text for caveat, figures in by_caveat.items() for text in (*figures, caveat))
        return " ".join(map(sentence, filter(None, parts)))
    if is_overridden(rating):
        opening = f"The analyst has rated it '{rating['rating']}'. The plan would give '{rating['computed_rating']}'"
    elif since := since_words(plan, rating):
        opening = f"It has been rated '{rating['rating']}' {since}"
    else:
        opening = f"It is rated '{rating['rating']}'"
    return f"{opening}: {why_words(plan, rating)}{_tripped_within(plan, rating)}"


def why_words(plan: PlanResults, rating: RatingRow) -> str:
    """What decided it, and what must be read with it."""
    within = (
        each
        for each in (plan.ratings.values() if rating["level"] != "population" and not rating["is_total"] else ())
        if each is not rating and each["esu"] == rating["esu"]
    )
    n_set = sum(is_overridden(each) for each in within if each["mpg"] == rating["mpg"] or rating["level"] == "esu")
    on_all = rating["rating_on_all_counts"]
    parts = [
        sureness_words(rating) and f"that rating is {sureness_words(rating)}",
        rating["caveat"] and _caveat(rating),
        n_set and f"it takes in {counted(n_set, 'rating')} set by the analyst",
        on_all and f"with the counts that the analyst left out, it would be rated '{on_all}'",
    ]
    return " ".join([f"{rating['reason'].rstrip('.')}.", *(sentence(part) for part in parts if part)])


def _tripped_within(plan: PlanResults, rating: RatingRow) -> str:
    """An ESU's total can be sound while a group's is not."""
    if not (rating["is_total"] and rating["level"] == "esu"):
        return ""
    groups = (each for each in plan.ratings.values() if each["is_total"] and each["level"] == "mpg")
    return "".join(
        f" Its group {each['mpg']} has been rated '{each['rating']}' {since}."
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
    on_all = rating["rating_on_all_counts"]
    marks = [
        is_overridden(rating) and f"set by the analyst; the plan gives '{rating['computed_rating']}'",
        on_all and f"'{on_all}' with every count",
        rating["caveat"] and (covered(rating) or "in doubt"),
    ]
    return [mark for mark in marks if mark]


def sureness_words(rating: RatingRow) -> str:
    """A rating that is all but sure needs no remark."""
    return f"{chance_words(rating)} sure" if rating["chance"] is not None and rating["chance"] < _ALL_BUT_SURE else ""


def short_rating(rating: RatingRow | None) -> str:
    """A rating for a table's cell. An override never hides the computed rating."""
    if not rating:
        return ""
    beside = "; ".join(rating_marks(rating)) or sureness_words(rating)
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
    """Its leading notes, less those that its answers have just given."""
    ratings = [found for plan in review.plans if (found := plan.ratings.get(population["population_id"]))]
    said = " ".join([population["trend_doubt"] or "", *(f"{each['reason']} {each['caveat']}" for each in ratings)])
    notes = leading_notes(review, population)
    return [note for note in notes if note["note"] not in said and note["kind"] != MAY_FALL_FURTHER.kind]


def end_year(review: Review, population: PopulationRow) -> int:
    """The year that its answers are as of. Older runs did not store it."""
    return population["review_year"] or review.year or population["last_year"] or 0


def has_note(review: Review, population: PopulationRow, note: Note) -> bool:
    return any(each["kind"] == note.kind for each in review.notes[population["population_id"]])


def concerns_of(review: Review, population: PopulationRow) -> list[str]:
    """Each in the few words that the glossary explains, the weightiest first."""
    notes = review.notes[population["population_id"]]
    return list(dict.fromkeys(KINDS[note["kind"]].brief or "" for note in notes if note["is_concern"]))


def leading_answers(review: Review, population: PopulationRow) -> list[Answer]:
    """Its answers, with its ratings after the first two, which are its size and its goal."""
    answers, rated = answers_of(review, population), plan_answers(review, population["population_id"])
    first = review.plans[0] if review.plans and review.plans[0].name == DEFAULT_PLAN else None
    rating = first and first.ratings.get(population["population_id"])
    # The default plan only names the share of the goal, so the two are one answer.
    if (
        rating
        and rating["is_good"] is not None
        and not rating_marks(rating)
        and population["share_of_goal"] is not None
    ):
        answers[1] = Answer(ENOUGH, f"{answers[1].text.rstrip('.')}, and is rated '{rating['rating']}'.")
        rated = rated[1:]
    return [*answers[:2], *rated, *answers[2:]]


def answers_of(review: Review, population: PopulationRow) -> list[Answer]:
    """One for each question that has an answer."""
    if population["last_year"] is None:
        goal = f" Its goal is {goal_words(population)}." if population["goal"] else ""
        return [Answer("How many?", f"It has no counts that can be used.{goal}")]
    answers = {
        "How many?": _how_many(review, population),
        ENOUGH: _enough(population),
        "Which way has it gone?": _which_way(review, population),
        REPLACES: productivity_words(population),
        "Might it go?": _risk(review, population),
        "What range to plan for?": _range(review, population),
        WOULD_TAKE: would_take_words(review, population),
        "Does it need attention?": _attention(population),
    }
    return [Answer(question, text) for question, text in answers.items() if text]


def _attention(population: PopulationRow) -> str:
    if population["is_concern"]:
        return f"Yes: {population['concern_reason']}."
    if population["abundance"] is None:
        return "It has too few recent counts to tell."
    fails = population["productivity"] is not None and population["productivity_high"] < 1
    return "None of the tests of concern applies to it" + (", but it has not been replacing itself." if fails else ".")


def _how_many(review: Review, population: PopulationRow) -> str:
    last_year, wild = population["last_year"] or 0, population["wild_share"]
    survey = f" Its reference survey is {population['reference_survey']}." if population["reference_survey"] else ""
    share = "" if wild is None or wild > 0.995 else f" {sentence(share_words(wild) + ' of its spawners are wild')}"
    last = f"{size_words(population['last_count'], population['basis'] == 'index')} in {last_year}"
    if population["abundance"] is None:
        return f"Too few of its last years were counted to say. The last count was {last}.{share}{survey}"
    years = years_words(population["abundance_start_year"], last_year)
    return f"It averaged {abundance_words(population)} {noun_of(population)} in {years}, and had {last}.{share}{survey}"


def _enough(population: PopulationRow) -> str:
    goal = population["goal"]
    if goal and population["share_of_goal"] is not None:
        doubt = ", but that does not show that the goal is met" if is_not_shown(population) else ""
        whose = (
            f"the lower end of its goal of {goal_words(population)}"
            if population["goal_high"]
            else f"its goal of {whole(goal)}"
        )
        return f"It is at {share_words(population['share_of_goal'])} of {whose}{doubt}."
    opening = f"Its counts cannot be compared with its goal of {goal_words(population)}." if goal else "It has no goal."
    opening = "No goal was found for it." if population["may_have_goal"] else opening
    if not baseline_words(population):
        return opening
    years = years_words(population["baseline_start_year"], population["baseline_end_year"])
    share = population["share_of_baseline"] or 0
    level = "above" if round(share, 9) > 1 else f"at {share_words(round(share, 9))} of"
    return f"{opening} It is {level} its baseline of {years}, which is only where its counts start."


def _which_way(review: Review, population: PopulationRow) -> str:
    if (trend := population["trend"]) is None:
        return "It has too few counts above zero for a trend."
    label, years = population["trend_label"], years_words(population["trend_start_year"], end_year(review, population))
    if population["trend_doubt"]:
        return (
            f"It showed no clear change over {years}. Its smoothed path changes by {yearly_words(trend)} a year, "
            f"but {population['trend_doubt']}."
        )
    ends = " to ".join(yearly_words(population[end]) for end in ("trend_low", "trend_high"))
    rate = f"{yearly_words(trend)} a year ({100 * review.settings['confidence']:g}% interval {ends})"
    return f"It {'showed ' if label == Label.UNCLEAR else ''}{label} over {years}: {rate}."


def _risk(review: Review, population: PopulationRow) -> str:
    run = f"four {'years' if line_of(population) is None else 'generations'} running"
    if population["is_quasi_extinct"]:
        return f"It is nearly gone already, with {review.threshold:g} or fewer for {run}."
    if population["risk_25"] is None:
        if population["basis"] == "index":
            return ""
        if has_note(review, population, ALWAYS_FEW):
            return f"It has never been above {review.threshold:g}, so a risk needs a threshold that suits its species."
        return "It has too few counts to say."
    since = f" of {population['last_year']}" if population["is_stale"] else ""
    return f"Its risk of {run} at {review.threshold:g} or fewer within 25 years{since} is {risk_words(population)}."


def _range(review: Review, population: PopulationRow) -> str:
    if population["outlook_median"] is None:
        return ""
    unit = " on its index" if population["basis"] == "index" else " a year"
    year, low = population["outlook_year"], population["outlook_low"]
    if population["outlook_high"] > _WIDEST_OUTLOOK * (low if population["basis"] == "index" else max(low, 1)):
        return f"Its outlook for {year} is too uncertain to plan by: {outlook_words(population)}{unit}."
    when = f"{year}, which is now past," if year < review.run["created_at"].year else year
    further = f" {sentence(MAY_FALL_FURTHER.words)}" if has_note(review, population, MAY_FALL_FURTHER) else ""
    return (
        f"Its outlook for {when} is {outlook_words(population)}{unit} (90% range), with a "
        f"median of {forecast_words(population['outlook_median'], population)}.{further}"
    )


def are(number: int, one: str = "is", several: str = "are") -> str:
    """Such as "none is" or "3 are"."""
    return f"{f'{number:,}' if number else 'none'} {several if number > 1 else one}"


def tally_words(populations: Sequence[PopulationRow]) -> str:
    """Such as "Of 34 populations, 28 are of concern and 4 are nearly gone"."""
    n_gone, n_stale = (sum(bool(each[name]) for each in populations) for name in ("is_quasi_extinct", "is_stale"))
    n_uncounted = sum(each["last_year"] is None for each in populations)
    parts = [
        f"{are(sum(each['is_concern'] for each in populations))} of concern",
        n_gone and f"{are(n_gone)} nearly gone",
        n_stale and f"{are(n_stale, 'has', 'have')} only old counts",
        n_uncounted and f"{are(n_uncounted, 'has', 'have')} no counts",
    ]
    return f"Of {counted(len(populations), 'population')}, {in_series([part for part in parts if part])}"


def trends_sentence(populations: Sequence[PopulationRow]) -> str:
    tally = Counter(each["trend_label"] for each in populations if each["last_year"])
    verbs = {Label.UNCLEAR: "showed no clear change", Label.TOO_FEW: "had too few counts to tell"}
    parts = [f"{tally[label]:,} {verbs.get(label, label)}" for label in Label if tally[label]]
    return f"In recent years {in_series(parts)}." if parts else ""


def age_words(review: Review, populations: Sequence[PopulationRow]) -> str:
    """How old the counts are."""
    years = sorted(each["last_year"] for each in populations if each["last_year"])
    if review.year or not years:
        return f"as of {review.year}" if review.year else "without counts"
    usual = years[len(years) // 2]
    return f"with counts to {usual}" if years[0] == years[-1] else f"with counts mostly to {usual}"
