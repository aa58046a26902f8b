"""What a placeholder's names mean: a population, a group or an ESU, and one of its answers."""

import re
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from functools import partial

from viability._base.errors import ViabilityError
from viability.model import formats
from viability.model.answers import PopulationRow
from viability.model.identity import Subject
from viability.model.tables import GroupRow
from viability.report.review import columns, recovery, total_words, words
from viability.report.review.reading import Review
from viability.report.review.series import Series

NOT_KNOWN = "not known"
Answers = dict[str, Callable[[], str]]


def plain(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))


def unknown(what: str, name: str, known: Iterable[str]) -> ViabilityError:
    known = list(dict.fromkeys(known))
    by_plain = {plain(each): each for each in known}
    near = "".join(f" The nearest is '{by_plain[each]}'." for each in get_close_matches(plain(name), by_plain, 1, 0))
    return ViabilityError(
        f"there is no {what} '{name}'.{near}" + (f" There are: {', '.join(known)}." if len(known) <= 30 else "")
    )


def subjects_of(review: Review) -> dict[Subject, tuple[str, str]]:
    """Each one's name and ESU."""
    found: dict[Subject, tuple[str, str]] = {
        each["population_id"]: (words.name_of(each), each["esu"]) for each in review.populations
    }
    found.update((key, (key[1] or key[0], key[0])) for key in review.groups)
    return found


def subject_named(review: Review, name: str, with_populations: bool = True) -> Subject:
    """By its whole name, with part of its ESU's after a comma if need be. An ESU needs only some words of its own."""
    known = {key: each for key, each in subjects_of(review).items() if with_populations or isinstance(key, tuple)}
    name, is_group = re.subn(r"\s*\(group\)", "", name)
    known = {key: each for key, each in known.items() if not is_group or isinstance(key, tuple)}

    def own_names(key: Subject) -> set[str]:
        return {plain(known[key][0]), *([plain(review.population(key)["population"])] if isinstance(key, int) else [])}

    def has_words(esu: str, part: str) -> bool:
        return set(plain(part).split()) <= set(plain(esu).split())

    for first, rest in ((name, ""), name.rpartition(",")[::2]):
        if found := [key for key, (_, esu) in known.items() if plain(first) in own_names(key) and has_words(esu, rest)]:
            break
    else:
        found = [key for key, (_, esu) in known.items() if key == (esu, "") and plain(name) and has_words(esu, name)]
    found = [key for key in found if isinstance(key, int)] or found  # a group may bear its one population's name
    if not found:
        what = "population, group or ESU" if with_populations else "group or ESU"
        raise unknown(what, name.strip(), (own for own, _ in known.values()))
    if found[1:]:
        choices = (", ".join(dict.fromkeys(known[key])) for key in found)
        raise ViabilityError(f"'{name.strip()}' could be any of these, so write one in full: {'; '.join(choices)}.")
    return found[0]


def _of_plans(review: Review, subject: Subject) -> Answers:
    """Each plan's rating under its title, and each measure under its title and its name."""
    found: Answers = {}
    for plan in reversed(review.plans):
        own = words.rated_as(plan, subject)
        for measure in plan.measures.get(own, ()):
            text = words.measure_words(measure)
            shown = f"{text} ({words.covered(measure)})" if text and words.covered(measure) else text
            found |= dict.fromkeys((measure["measure"], measure["title"]), partial(str, shown))
        if own in plan.ratings:
            found[plan.title] = partial(words.short_rating, plan.ratings[own])
    return found


def _size(population: PopulationRow, number: float | None) -> str:
    return "" if number is None else formats.size_words(number, population["basis"] == "index")


def population_answers(review: Review, series: Series) -> Answers:
    """By name. Each keeps what must stand beside it, such as a doubt."""
    row = series.population
    table, trends = (columns.population_table(place, review, [row]) for place in (columns.CHAPTER, columns.TRENDS))
    cell = {
        (each.name, place.place): partial(each.text, place, row)
        for place in (table, trends)
        for each in place.every
        if place.place in each.titles
    }
    own: Answers = {
        "abundance": lambda: cell["abundance", columns.CHAPTER]() if row["abundance"] is not None else "",
        "goal": partial(words.goal_words, row),
        "share of goal": cell["share_of_goal", columns.CHAPTER],
        "share of baseline": partial(formats.baseline_words, row),
        "rating": cell["rating", columns.CHAPTER],
        "trend": cell["trend", columns.TRENDS],
        "trend interval": cell["trend_low", columns.TRENDS],
        "trend years": cell["trend_start_year", columns.TRENDS],
        "direction": lambda: row["trend_label"] if row["last_year"] else "",
        "risk": lambda: "certain" if row["is_quasi_extinct"] else formats.risk_words(row),
        "outlook": partial(formats.outlook_words, row),
        "productivity": partial(recovery.productivity_figure, row),
        "wild share": partial(formats.share_words, row["wild_share"]),
        "last count": partial(_size, row, row["last_count"]),
        "last year": lambda: str(row["last_year"] or ""),
        "concern": lambda: row["concern_reason"] or ("none" if row["abundance"] is not None else ""),
    }
    counts = {f"count in {each['year']}": partial(_size, row, each["counted"]) for each in series.years}
    return _of_plans(review, row["population_id"]) | counts | own


def group_answers(review: Review, group: GroupRow) -> Answers:
    key, table = (group["esu"], group["mpg"]), columns.group_table(columns.CHAPTER, review, [group])
    cell = {each.name: partial(each.text, table, group) for each in table.every}
    total = review.total_of(*key)

    def whole(number: float | None) -> str:
        return "" if number is None else formats.whole(number)

    own: Answers = {
        "abundance": cell["abundance"],
        "goal": partial(whole, group["goal"]),
        "share of goal": partial(total_words.share_words, group),
        "rating": cell["rating"],
        "trend": lambda: formats.yearly_words(group["trend"]).replace("-", "\N{MINUS SIGN}"),
        "direction": lambda: group["trend_label"] or "",
        "populations": cell["n_populations"],
        "of concern": cell["n_concern"],
        "nearly gone": cell["n_quasi_extinct"],
        "median share of goal": cell["median_share_of_goal"],
        "median trend": cell["median_trend"],
    }
    totals = {f"total in {each['year']}": partial(whole, each["total"]) for each in (total.years if total else ())}
    return _of_plans(review, key) | totals | own


def answer_named(answers: Answers, name: str) -> Callable[[], str] | None:
    return {plain(each): answer for each, answer in answers.items()}.get(plain(name))
