"""The review's terms, with the limits that a run used. The page and the chapter both give these."""

from viability.model import concerns
from viability.model.answers import ANSWERS, is_not_shown
from viability.model.notes import JOINT_TREND
from viability.report.review.plan_words import reads_joint_model, rule_words
from viability.report.review.reading import Review
from viability.report.review.words import has_note

ESU_SENTENCE = (
    "An ESU (evolutionarily significant unit) is a set of populations that is listed and managed as one. For steelhead "
    "it is called a DPS (distinct population segment)."
)
# Any other answer's term follows these.
_ORDER = ("Abundance", "Goal", "Baseline", "Smoothed path", "Trend", "Nearly gone", "Risk", "Outlook", "Concern")


def tests_of_concern(review: Review) -> list[str]:
    kinds = {note["kind"] for own in review.notes.values() for note in own}
    return concerns.tests_of_concern(
        review.settings["status"], {each["is_salmon"] for each in review.populations}, kinds
    )


def _limits(review: Review) -> dict[str, object]:
    """The values that the answers' definitions name."""
    settings, limits = review.settings, review.settings["status"]
    fall, rise = (f"{100 * each:g}%" for each in (limits["declining_probability"], 1 - limits["growing_probability"]))
    return {
        **settings["review"],
        **settings["windows"],
        "threshold": f"{review.threshold:g}",
        "confidence": f"{100 * settings['confidence']:g}%",
        "probable": fall if fall == rise else f"{fall} for a fall and {rise} for a rise",
        "tests_of_concern": "; or ".join(tests_of_concern(review)),
    }


def term_of(plan_title: str) -> str:
    return f"The plan '{plan_title}'"


def terms(review: Review) -> dict[str, str]:
    """The terms that this review uses, each with its meaning."""
    populations, limits = review.populations, _limits(review)
    has_salmon, bases = any(each["is_salmon"] for each in populations), {each["basis"] for each in populations}
    has_chances = any(each["chance"] is not None for plan in review.plans for each in plan.ratings.values())
    of_answers = {
        each.term: each.definition.format_map(limits)
        for name, each in ANSWERS.items()
        if each.term and (not each.is_optional or any(row.get(name) for row in populations))
    }
    meanings = {
        "Population": "One set of animals, counted once. Where several surveys count it, its numbers are those of one "
        "reference survey, and a year which that lacks is another's, rescaled.",
        "ESU": bool(review.groups) and ESU_SENTENCE,
        "Group": any(mpg for _, mpg in review.groups)
        and "A major population group: neighbouring populations of an ESU.",
        "Natural-origin": (has_salmon or "natural" in bases)
        and "Born in the wild, and also called wild. Where that cannot be told, the counts are of any origin, and "
        "hatchery fish can make a failing population look sound.",
        "Index": "index" in bases and "Counts that follow a population but are not its size. They have no risk.",
        **dict.fromkeys(_ORDER, "") | of_answers,
        "Smoothed path": "A population's own counts with their counting error taken out, by a state-space model.",
        "Joint model": (reads_joint_model(review) or any(has_note(review, each, JOINT_TREND) for each in populations))
        and "An ESU's populations fitted together, so that each borrows the others' ups and downs. It can put a small "
        "population well above its own counts.",
        "Wild share": any(each["wild_share"] is not None for each in populations)
        and "The part of a year's spawners that is natural-origin. Where a year has none, one is filled in from the "
        "years around it, and marked as filled.",
        "Interval": "The range of values that the counts support.",
        "Total": any(each.years for each in review.totals.values())
        and "The yearly sum of a group's populations, less any that are an index or have no fish. A missing count is "
        "filled in as the same multiple of that population's usual size as the counted ones are of theirs. Its goal is "
        "the sum of the same populations' goals.",
        "In doubt": any(map(is_not_shown, populations))
        and "Counts that are old, few or doubtful can show that a goal is missed, but not that it is met. A note says "
        "what the doubt is.",
        "Rating": bool(review.plans)
        and "What a plan, which is an agency's set of rules, gives. It is undetermined where they need something that "
        "is not known, and it is no "
        "agency's official finding."
        + (
            " How sure it is, is the share of the paths that fit the counts which give the same." if has_chances else ""
        ),
        **{term_of(plan.title): rule_words(plan) for plan in review.plans},
        "Run": "One stored assessment, with its own number. Its digest is a fingerprint that any edit would change.",
        "Decision": bool(review.decisions)
        and "An analyst's recorded choice, with its reason: to leave counts out, prefer a survey, keep a series, "
        "set a rating or add a note. The computed rating is shown beside one that was set.",
    }
    return {term: meaning for term, meaning in meanings.items() if meaning}
