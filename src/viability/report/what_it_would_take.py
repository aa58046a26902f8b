"""A what-if leads with the review, and its model is held to the review."""

from collections.abc import Iterator, Sequence

from viability._base.rows import Row
from viability._base.text import indented_table, percent, rough_risk, roughly, sentence, wrapped
from viability._settings.rules import Rule
from viability.model import formats
from viability.model.answers import GAIN_ENDS, NEARLY_ALL_WILD, PopulationRow, is_not_shown
from viability.report.review import recovery, words
from viability.report.review.reading import Review

_MOST_APART = 2
_LEADING = ("How many?", words.ENOUGH, "Might it go?", recovery.WOULD_TAKE)


def is_short_of_goal(population: PopulationRow) -> bool:
    """Or not shown to be at it."""
    return bool(population["goal"]) and ((population["share_of_goal"] or 0) < 1 or is_not_shown(population))


def disagreements(answer: Row, population: PopulationRow, rule: Rule, review: Review) -> Iterator[str]:
    """Each way in which the model, with nothing changed, is at odds with the review."""
    if not (tested := answer["tested"]):
        return
    size, abundance = answer["spawners_as_now"], population["abundance"]
    model = "its trend" if size is None else "its stock-recruit curve"
    if abundance is None:
        yield f"the review has no abundance to hold {model} to"
    elif size is not None and not abundance / _MOST_APART <= size <= abundance * _MOST_APART:
        yield (
            f"{model} leads to {roughly(size)} spawners with nothing changed, where the review has "
            f"{formats.abundance_words(population)}"
        )
    chance = tested["baseline_probability"]
    if at_goal := answer["at_goal"]:
        is_short, is_likely = is_short_of_goal(population), at_goal["baseline_probability"] >= 0.5
        if is_short == is_likely and (is_short or answer["asks_for_goal"]):
            yield (
                f"{model} gives it a chance of {percent(at_goal['baseline_probability'])} of being at its goal with "
                f"nothing changed, and the review {'does not show it to be' if is_short else 'has it'} there"
            )
    acceptable = review.settings["risk"]["acceptable_risk"]
    cases = [(25, population["risk_25"], answer["risk_as_now"], acceptable)]
    if tested["metric"] == "quasi_extinction" and tested["threshold"] == review.threshold:
        own = {10: population["risk_10"], 100: population["risk_100"]}
        cases += [(years, own[years], chance, rule.limit) for years in own if years == tested["horizon_years"]]
    for years, ours, theirs, limit in (each for each in cases if each[2] is not None):
        if ours is None:
            yield f"the review has no risk to hold {model} to"
        elif (ours <= limit) != (theirs <= limit):
            whose = f"{model} puts its risk in {years} years"
            yield f"{whose} at {percent(theirs)}, where the review has {rough_risk(ours)}"
    solution, least = answer["solutions"].get("survival"), population["survival_gain_low"]
    is_comparable = answer["asks_for_goal"] and not answer["has_change"] and solution and solution.value and least
    if is_comparable and (solution.value - 1) * _MOST_APART < least:
        yield f"{model} would reach the goal with under half of the least gain in survival that the review gives"


def beside_review(answer: Row, population: PopulationRow, review: Review) -> Row:
    """The review's figure for the risk that the model tested, where the two would be read as different."""
    tested = answer["tested"]
    if not tested or tested["metric"] != "quasi_extinction" or tested["threshold"] != review.threshold:
        return {}
    own = {10: population["risk_10"], 25: population["risk_25"], 100: population["risk_100"]}
    ours, theirs = own.get(tested["horizon_years"]), tested["baseline_probability"]
    if ours is None or population["is_quasi_extinct"] or percent(theirs) in (percent(ours), rough_risk(ours)):
        return {}
    # A curve is projected without hatchery spawners, whose young the review's counts take in. That only adds risk.
    has_hatchery_fish = population["wild_share"] is not None and population["wild_share"] < NEARLY_ALL_WILD
    stops_hatchery = has_hatchery_fish and tested["method"] == "recruitment" and theirs > ours
    return {"review_risk": rough_risk(ours), "stops_hatchery": stops_hatchery}


def population_lines(review: Review, population: PopulationRow) -> Iterator[str]:
    yield from wrapped(", ".join(filter(None, [words.name_of(population), population["esu"]])) + ": what it would take")
    for answer in (each for each in words.answers_of(review, population) if each.question in _LEADING):
        yield from wrapped(answer.text, 2)
    for note in (each for each in words.leading_notes(review, population) if not each["is_general"]):
        yield from wrapped(sentence(note["note"]), 2)
    if (population["goal_multiple"] or 1) > 1:
        yield from wrapped(GAIN_ENDS, 2)


def _abundance(population: PopulationRow) -> str:
    if population["abundance"] is None:
        return "not known"
    kinds = {"index": "an index", "total": "of any origin" if population["is_salmon"] else ""}
    marks = [kinds.get(population["basis"] or ""), "" if population["is_current"] else f"to {population['last_year']}"]
    return ", ".join(filter(None, [formats.abundance_words(population), *marks]))


def table_lines(review: Review, populations: Sequence[PopulationRow]) -> Iterator[str]:
    yield from wrapped(f"{populations[0]['esu']}: what it would take")
    columns = {
        "population": words.name_of,
        "abundance": _abundance,
        "goal": words.goal_words,
        "as many, for its goal": recovery.goal_multiple_words,
        "gain in survival": recovery.gain_words,
        "risk": formats.risk_words,
        f"as many, for a risk of {recovery.acceptable_risk(review)}": recovery.risk_multiple_words,
    }
    filled = {title: write for title, write in columns.items() if any(map(write, populations))}
    rows = [[write(each) for write in filled.values()] for each in words.worst_first(populations)]
    yield from ("", *indented_table(list(filled), rows), "")
    yield from wrapped(f"The risk is that of four years running at {review.threshold:g} or fewer within 25 years.")
    if any(map(recovery.gain_words, populations)):
        yield from wrapped(GAIN_ENDS)
