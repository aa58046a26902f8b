"""What a reader must know first: which ESUs and populations are worst off, in sentences."""

import math
from collections import Counter
from collections.abc import Sequence

from viability._base.plans import DEFAULT_PLAN
from viability._base.text import counted, in_series
from viability.model import formats
from viability.model.answers import MOSTLY, Label, PopulationRow, is_not_shown
from viability.model.concerns import HALF, HIGH_RISK
from viability.model.identity import is_mostly_known
from viability.model.notes import ASSUMED_THRESHOLD
from viability.model.tables import UNDETERMINED, GroupRow, RatingRow, is_overridden
from viability.report.review import words
from viability.report.review.decisions import has_counts_left_out
from viability.report.review.plan_words import rank_of
from viability.report.review.reading import PlanResults, Review

WORST_NAMED = 3
CONCERN_SENTENCE = (
    "A population is of concern if it is very small, far below its goal or its past, at high risk or mostly of "
    "hatchery fish."
)
UNRANKED = "ESUs that are not ranked, as too little is known of most of their populations"


def extract_sentence(review: Review, populations: Sequence[PopulationRow]) -> str:
    return (
        f"This extract has {len(populations):,} of the review's {counted(len(review.populations), 'population')}. "
        "The totals and ratings of groups and ESUs are still of all their populations."
    )


def _is_by_goal(review: Review) -> bool:
    esus = [group for group in review.groups.values() if not group["mpg"]]
    return 2 * sum(group["median_share_of_goal"] is not None for group in esus) > len(esus)


def unranked_esus(review: Review) -> set[str]:
    """Those in which under half of the populations have the figure that ESUs are ranked by, or have a rating."""
    is_by_goal = _is_by_goal(review)

    def is_known(each: PopulationRow) -> bool:
        if is_by_goal:
            return each["share_of_goal"] is not None and not is_not_shown(each)
        return each["is_concern"] or (each["abundance"] is not None and each["is_current"] is not False)

    known = Counter(each["esu"] for each in review.populations if is_known(each))
    for (esu, mpg), group in review.groups.items():
        if is_by_goal and not mpg and (rating := review.rating_of((esu, ""))) and rating["n_rated"] is not None:
            known[group["esu"]] = min(known[esu], rating["n_rated"])
    return {
        esu
        for (esu, mpg), group in review.groups.items()
        if not mpg and not is_mostly_known(known[esu], group["n_populations"])
    }


def members_of(review: Review, esu: str) -> list[PopulationRow]:
    """Worst first."""
    return words.worst_first([each for each in review.populations if each["esu"] == esu])


def esus_worst_first(review: Review) -> list[str]:
    """By figures that `order_words` names. Those that cannot be ranked follow, and last the empty name, for no ESU."""
    n_counted = Counter(each["esu"] for each in review.populations if each["last_year"])
    is_by_goal, unranked = _is_by_goal(review), unranked_esus(review)

    def badness(group: GroupRow) -> tuple[float, ...]:
        gone, of_concern = (n / max(n_counted[group["esu"]], 1) for n in (group["n_quasi_extinct"], group["n_concern"]))
        of_goal = (group["median_share_of_goal"] or 0) if is_by_goal else 0
        return group["esu"] in unranked, of_goal, -gone, -of_concern, -group["n_concern"], group["median_trend"] or 0

    ordered = sorted((group for group in review.groups.values() if not group["mpg"]), key=badness)
    return [group["esu"] for group in ordered] + ([""] if any(not each["esu"] for each in review.populations) else [])


def order_words(review: Review) -> str:
    if _is_by_goal(review):
        return "the median population's share of its goal"
    return "the share of counted populations that are nearly gone, and then the share of concern"


def standing_words(population: PopulationRow) -> str:
    """To follow its name, such as "averages 34 fish, is at 3% of its goal and is nearly gone"."""
    size, unit = formats.abundance_words(population), " fish" if population["is_salmon"] else ""
    is_gone, wild, label = population["is_quasi_extinct"], population["wild_share"], population["trend_label"]
    is_depleted = population["share_of_goal"] is None and (population["share_of_baseline"] or 1) < HALF
    parts = [
        size and f"averages {size}{' on its index' if population['basis'] == 'index' else unit}",
        population["share_of_goal"] is not None
        and not is_not_shown(population)
        and f"is at {formats.share_words(population['share_of_goal'])} of its goal",
        is_depleted and f"is at {formats.share_words(population['share_of_baseline'])} of its baseline",
        wild is not None and wild < MOSTLY and f"is {formats.share_words(wild)} wild",
        "is nearly gone" if is_gone else label in (Label.FELL, Label.PROBABLY_FELL) and label,
        not is_gone and (population["risk_25"] or 0) >= HIGH_RISK and f"has a risk of {formats.risk_words(population)}",
    ]
    as_of = f", as of {population['last_year']}" if population["is_stale"] else ""
    return (in_series([part for part in parts if part]) or "is of concern") + as_of


def measured(populations: Sequence[PopulationRow]) -> list[PopulationRow]:
    """Those whose share of their goal can be drawn, from the lowest."""
    known = (each for each in populations if each["share_of_goal"] is not None and not is_not_shown(each))
    return sorted(known, key=lambda each: each["share_of_goal"] or 0)


def worst_of(populations: Sequence[PopulationRow]) -> list[PopulationRow]:
    return words.worst_first([each for each in populations if each["is_concern"]])[:WORST_NAMED]


def headline(populations: Sequence[PopulationRow]) -> str:
    known = [each for each in populations if each["last_year"]]
    n_concern, n_gone = sum(each["is_concern"] for each in known), sum(bool(each["is_quasi_extinct"]) for each in known)
    whole = counted(len(known), "counted population" if len(known) < len(populations) else "population")
    return f"Of {whole}, {words.are(n_concern)} of concern" + (
        f", and {words.are(n_gone)} nearly gone" if n_gone else ""
    )


def nearly_gone_sentence(review: Review, populations: Sequence[PopulationRow]) -> str:
    """The threshold, for wherever a headline first speaks of it."""
    is_assumed = any(words.has_note(review, each, ASSUMED_THRESHOLD) for each in populations)
    assumed = " That threshold is for salmon, and is only assumed for other species." if is_assumed else ""
    return f"Nearly gone means {review.threshold:g} or fewer in each of the last four years.{assumed}"


def age_sentence(review: Review, populations: Sequence[PopulationRow]) -> str:
    years = sorted(each["last_year"] for each in populations if each["last_year"])
    if not years:
        return "There are no counts."
    usual, made = years[len(years) // 2], review.run["created_at"].year
    before = f", {counted(made - usual, 'year')} before this review was made" if made > usual else ""
    old = sorted(
        (each["last_year"], words.name_of(each)) for each in populations if each["last_year"] and each["is_stale"]
    )
    behind = ""
    if old:
        who = (
            f"{len(old):,} populations were last counted earlier, as far back as"
            if old[1:]
            else f"{old[0][1]} was last counted in"
        )
        behind = f" {who} {old[0][0]}."
    as_of = f" The review is as of {review.year}." if review.year else ""
    n_cut = sum(has_counts_left_out(review, each) for each in populations)
    cut = f" The analyst has left out counts of {counted(n_cut, 'population')}." if n_cut else ""
    return f"{'The' if years[0] == years[-1] else 'Most'} counts end in {usual}{before}.{behind}{cut}{as_of}"


def goals_sentence(populations: Sequence[PopulationRow]) -> str:
    shares = [each["share_of_goal"] for each in populations if each["share_of_goal"] is not None]
    n_goals, n_met = sum(each["goal"] is not None for each in populations), sum(share >= 1 for share in shares)
    n_met -= (n_doubted := sum(map(is_not_shown, populations)))
    doubted = f" Another {n_doubted:,} would, but for counts that are old or in doubt." if n_doubted else ""
    if not n_goals:
        return "No goals are loaded, so this review cannot say whether a population is large enough."
    n_unknown = n_goals - len(shares)
    unknown = (
        f" {'Another ' if shares else ''}{words.are(n_unknown, 'has', 'have')} a goal, but no counts to compare "
        f"with it."
        if n_unknown
        else ""
    )
    if not shares:
        return unknown.strip()
    return (
        f"Of {counted(len(shares), 'population')} measured against a goal, {f'{n_met:,}' if n_met else 'none'} "
        f"{'reach' if n_met > 1 else 'reaches'} it.{doubted}{unknown}"
    )


def _rated(ratings: Sequence[RatingRow], plan: PlanResults, noun: str) -> str:
    """Such as "3 ESUs are rated 'a' and 1 is rated 'b'", the worst first."""

    def rank(rating: RatingRow) -> float:
        return math.inf if (place := rank_of(plan, rating)) is None else place

    tally = Counter(
        f"'{each['rating']}'" + (" on under half of their populations" if _is_thin(each) else "")
        for each in sorted(ratings, key=rank)
    )
    if len(tally) == 1:
        every = {1: f"the {noun} is", 2: f"both {noun}s are"}.get(len(ratings), f"all {len(ratings):,} {noun}s are")
        return f"{every} rated {next(iter(tally))}".replace("of their", "of its" if len(ratings) == 1 else "of their")
    (first, n_first), *others = tally.items()
    rest = [f"{words.are(number)} {rating}" for rating, number in others]
    return in_series([f"{counted(n_first, noun)} {'is' if n_first == 1 else 'are'} rated {first}", *rest])


def _is_thin(rating: RatingRow) -> bool:
    is_of_few = not is_mostly_known(rating["n_rated"] or 0, rating["n_members"] or 0)
    return bool(rating["caveat"]) and is_of_few and rating["rating"] != UNDETERMINED


def plan_sentences(review: Review, populations: Sequence[PopulationRow]) -> str:
    """What the first plan finds, or how they stand against their goals if there is none."""
    if not review.plans:
        return goals_sentence(populations)
    plan, esus = review.plans[0], dict.fromkeys(each["esu"] for each in populations)
    of_esus = [found for esu in esus if (found := plan.ratings.get(words.rated_as(plan, (esu, ""))))]
    own = [found for each in populations if (found := plan.ratings.get(each["population_id"]))]
    n_set = sum(is_overridden(each) for each in plan.ratings.values() if each["esu"] in esus)
    # The default plan's ratings of populations are their shares of their goals, unless the analyst has set some.
    is_of_goals = plan.name == DEFAULT_PLAN and not any(map(is_overridden, own))
    found_by_plan = [
        _rated(some, plan, noun)
        for some, noun in ((of_esus, "ESU"), ([] if is_of_goals else own, "population"))
        if some
    ]
    sentences = [
        found_by_plan and f"Under the plan '{plan.title}', {'; '.join(found_by_plan)}.",
        (is_of_goals or not found_by_plan) and goals_sentence(populations),
        n_set and f"The analyst has set {counted(n_set, 'rating')}.",
    ]
    return " ".join(each for each in sentences if each)


def summary_sentences(review: Review, populations: Sequence[PopulationRow]) -> list[str]:
    has_several = len({each["esu"] for each in populations}) > 1  # one river can be in two
    worst = [
        words.name_of(each)
        + (f", of {each['esu']}," if has_several and each["esu"] else "")
        + f" {standing_words(each)}."
        for each in worst_of(populations)
    ]
    sentences = (
        f"{headline(populations)}.",
        plan_sentences(review, populations),
        words.trends_sentence(populations),
        worst and f"{'These are' if worst[1:] else 'This is'} the worst off. {' '.join(worst)}",
        age_sentence(review, populations),
    )
    return [each for each in sentences if each]
