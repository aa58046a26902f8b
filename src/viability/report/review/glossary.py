"""The review's terms, with the limits that a run used. The page and the chapter both give these."""

from viability._base.text import fish
from viability.report.review.reading import Review


def tests_of_concern(review: Review) -> list[str]:
    """Any one of them makes a population a concern. Each ends with its name in the tables."""
    limits, is_salmon = review.settings["status"], [each["is_salmon"] for each in review.populations]
    has_red = any(note["kind"] == "red_status" for own in review.notes.values() for note in own)
    of_salmon = [
        f"its abundance is under {fish(limits['few_wild_count'])} wild fish (few)",
        f"under {limits['few_wild_share']:.0%} of its spawners are wild, unless the wild fish reach its goal, or "
        f"{fish(limits['ample_wild_count'])} if it has none (hatchery)",
        f"it has under {fish(limits['small_wild_count'])} fish and under half its baseline, and is not at a goal "
        "(depleted)",
    ]
    of_others = [
        "it is not a salmon, and more likely than not falls at 30% in ten years or three generations (Red List decline)"
    ]
    return [
        "it is nearly gone",
        "its last four counts are all zero (zeros), or the last is (last count zero)",
        "it is under a quarter of its goal (far from goal)",
        "its risk is 25% or more (risk)",
        "it fell, and by half or more over the trend's years (halved)",
        f"its abundance is {fish(limits['near_zero_count'])} or less (few)",
        f"its abundance is {limits['far_below_share']:.0%} or less of its baseline or of its earlier counts (depleted)",
        "its last count is 2% or less of the median of those before (sudden fall)",
        "its counts are sparse, and the last five or more fell every time, by half in all (steady fall)",
        *of_salmon * any(is_salmon),
        *of_others * (not all(is_salmon)),
        *["its rapid status is Red (Red status)"] * has_red,
    ]


def _probable(review: Review) -> str:
    limits = review.settings["status"]
    fall, rise = (f"{100 * each:g}%" for each in (limits["declining_probability"], 1 - limits["growing_probability"]))
    return fall if fall == rise else f"{fall} for a fall and {rise} for a rise"


def terms(review: Review) -> dict[str, str]:
    """Those that this review uses, each with its meaning."""
    rules, populations, few = review.settings["review"], review.populations, f"{review.threshold:g} or fewer"
    has_salmon, bases = any(each["is_salmon"] for each in populations), {each["basis"] for each in populations}
    has_chances = any(each["chance"] is not None for plan in review.plans for each in plan.ratings.values())
    meanings = {
        "Population": "One set of animals, counted once. Where several surveys count it, its numbers are those of one "
        "reference survey, and a year which that lacks is another's, rescaled.",
        "ESU": bool(review.groups)
        and "Evolutionarily significant unit: populations that are listed and managed as one.",
        "Group": any(mpg for _, mpg in review.groups) and "A major population group within an ESU.",
        "Natural-origin": (has_salmon or "natural" in bases)
        and "Born in the wild, and also called wild. Where that cannot be told, the counts are of any origin, and "
        "hatchery fish can make a failing population look sound.",
        "Index": "index" in bases and "Counts that follow a population but are not its size. They have no risk.",
        "Abundance": f"The geometric mean of the last {rules['abundance_years']} years' counts, from at least three. "
        "For a cyclic population it is of whole cycles. A zero stands as a small number.",
        "Goal": any(each["goal"] for each in populations)
        and "The abundance that the agency's table of goals asks for. It is never compared with an index, or with "
        "counts that are known to be mostly hatchery fish.",
        "Baseline": "The level of a population's first three generations of counts, or of the years that the settings "
        "name. It may have been depleted by then, so being above it is no sign of health.",
        "Smoothed path": "The counts with their counting error taken out, by a state-space model.",
        "Trend": f"The yearly change along the smoothed path over the last {rules['trend_years']} years, or three "
        f"generations if longer. It fell, or rose, if its {100 * review.settings['confidence']:g}% interval excludes "
        f"zero, and probably did at a chance of {_probable(review)}. It describes the past, and no clear change does "
        "not mean safe.",
        "Nearly gone": f"Quasi-extinct: the last four counts, in years running, were {few}.",
        "Risk": "The chance of being nearly gone at some time within 25 years of the last count, by a Gompertz model, "
        "in which a population tends back to its own long-run level. It assumes that the future resembles the years "
        "counted, and foresees no change in climate, habitat or management.",
        "Outlook": "The 90% range of a generation's arithmetic mean, ten years after the last count. It leans to no "
        "change, so it understates a fall that goes on.",
        "Concern": f"A screen, and no finding. A population is of concern if {'; or '.join(tests_of_concern(review))}.",
        "Old counts": any(each["is_stale"] for each in populations)
        and f"The last count is over {review.settings['windows']['stale_years']} years behind the review. The answers "
        "are for that time, and still count in its group's rating.",
        "Rating": bool(review.plans)
        and "What a plan's rules give. It is undetermined where they need something that is not known, and it is no "
        "agency's official finding."
        + " A percentage beside it is the share of plausible smoothed paths that give the same." * has_chances,
        "Decision": bool(review.decisions)
        and "An analyst's recorded choice, with its reason: to leave counts out, prefer a survey, set a rating or add "
        "a note. The computed rating is shown beside one that was set.",
    }
    return {term: meaning for term, meaning in meanings.items() if meaning}
