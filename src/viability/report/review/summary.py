"""What a reader must know first: which ESUs and populations are worst off, in sentences."""

from collections import Counter
from collections.abc import Sequence

from viability._base.text import counted
from viability.model import formats
from viability.model.answers import MOSTLY, PopulationRow, is_not_shown
from viability.model.concerns import HALF, HIGH_RISK
from viability.model.identity import is_mostly_known
from viability.model.tables import GroupRow
from viability.report.review import words
from viability.report.review.decisions import has_counts_left_out
from viability.report.review.reading import Review

WORST_NAMED = 3
UNRANKED = "ESUs that are not ranked, as too little is known of most of their populations"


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
    """In a few words, such as "34 fish, 3% of its goal, nearly gone"."""
    size, unit = formats.abundance_words(population), " fish" if population["is_salmon"] else ""
    is_gone, wild = population["is_quasi_extinct"], population["wild_share"]
    is_depleted = population["share_of_goal"] is None and (population["share_of_baseline"] or 1) < HALF
    parts = [
        size and size + (" on its index" if population["basis"] == "index" else unit),
        population["share_of_goal"] is not None
        and not is_not_shown(population)
        and f"{formats.share_words(population['share_of_goal'])} of its goal",
        is_depleted and f"{formats.share_words(population['share_of_baseline'])} of its baseline",
        wild is not None and wild < MOSTLY and f"{formats.share_words(wild)} wild",
        "nearly gone" if is_gone else population["trend"] is not None and population["trend_label"],
        not is_gone and (population["risk_25"] or 0) >= HIGH_RISK and f"risk {formats.risk_words(population)}",
        population["is_stale"] and f"as of {population['last_year']}",
    ]
    return ", ".join(part for part in parts if part)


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
    gone = f", and {n_gone:,} {'is' if n_gone == 1 else 'are'} nearly gone" if n_gone else ""
    return (
        f"Of {whole}, {f'{n_concern:,}' if n_concern else 'none'} {'are' if n_concern > 1 else 'is'} of concern{gone}"
    )


def age_sentence(review: Review, populations: Sequence[PopulationRow]) -> str:
    years = sorted(each["last_year"] for each in populations if each["last_year"])
    if not years:
        return "There are no counts."
    usual, made = years[len(years) // 2], review.run["created_at"].year
    before = f", {counted(made - usual, 'year')} before this run" if made > usual else ""
    old = [each["last_year"] for each in populations if each["last_year"] and each["is_stale"]]
    behind = f" Those of {counted(len(old), 'population')} are older, back to {min(old)}." if old else ""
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
    unknown = (
        f" {counted(n_goals - len(shares), 'goal')} cannot be compared with any counts."
        if n_goals > len(shares)
        else ""
    )
    if not shares:
        return unknown.strip()
    return (
        f"Of {counted(len(shares), 'population')} measured against a goal, {f'{n_met:,}' if n_met else 'none'} "
        f"{'reach' if n_met > 1 else 'reaches'} it.{doubted}{unknown}"
    )


def summary_sentences(review: Review, populations: Sequence[PopulationRow]) -> list[str]:
    has_several = len({each["esu"] for each in populations}) > 1  # one river can be in two
    worst = "; ".join(
        words.name_of(each)
        + (f", of {each['esu']}" if has_several and each["esu"] else "")
        + f" ({standing_words(each)})"
        for each in worst_of(populations)
    )
    trends = words.trends_words(populations)
    sentences = (
        f"{headline(populations)}.",
        goals_sentence(populations),
        trends and f"Trends: {trends}.",
        worst and f"Worst off: {worst}.",
        age_sentence(review, populations),
    )
    return list(filter(None, sentences))
