"""A population's productivity, and what its recovery would take, in words."""

from viability._base.text import counted
from viability.model.answers import Label, PopulationRow, is_not_shown
from viability.model.formats import ratio_words, years_words
from viability.model.productivity import LARGEST_RISK_MULTIPLE, ProductivityBasis
from viability.report.review.reading import Review

REPLACES, WOULD_TAKE = "Can it replace itself?", "What would it take?"
_OF_BASIS = {
    ProductivityBasis.ALL_WILD: "That takes every fish as wild.",
    ProductivityBasis.UPPER_BOUND: "Uncounted hatchery parents would make that lower.",
    ProductivityBasis.ACROSS_BREAK: "That is in doubt, since some of those broods span a jump in its counts or a "
    "change of survey.",
    ProductivityBasis.OLD: "That cannot be told, since gaps in its counts leave it no recent complete brood.",
    ProductivityBasis.HATCHERY: "That cannot be told, since too few of its wild shares are known to tell its own "
    "offspring from hatchery fish.",
    ProductivityBasis.NO_AGES: "That cannot be told, since the ages of its spawners are not known.",
    ProductivityBasis.NO_GOAL: "That cannot be told, since this run chooses broods by a goal, and it has none.",
    ProductivityBasis.TOO_FEW: "It has too few complete broods to tell.",
}


def productivity_words(population: PopulationRow) -> str:
    basis = population["productivity_basis"]
    remark = _OF_BASIS.get(ProductivityBasis(basis), "") if basis else ""
    if population["productivity"] is None:
        return remark if population["is_salmon"] or basis != ProductivityBasis.NO_AGES else ""
    mean, low, high = map(
        ratio_words, (population["productivity"], population["productivity_low"], population["productivity_high"])
    )
    years = years_words(population["brood_start_year"], population["brood_end_year"])
    is_earned = population["productivity_low"] > 1 and basis in (ProductivityBasis.NATURAL, ProductivityBasis.ALL_WILD)
    verdict = "Yes" if is_earned else "No" if population["productivity_high"] < 1 else "Perhaps"
    return (
        f"{verdict}. When parents were few, each left {mean} spawners (95% interval {low} to {high}), over "
        f"{counted(population['n_broods'], 'brood')} of {years}. {remark}"
    ).strip()


def productivity_figure(row: PopulationRow) -> str:
    """With its interval, and with what it rests on where that matters."""
    marks = {
        ProductivityBasis.UPPER_BOUND: " at most",
        ProductivityBasis.ALL_WILD: " if all are wild",
        ProductivityBasis.ACROSS_BREAK: ", in doubt",
    }
    if row["productivity"] is None:
        return ""
    mean, low, high = map(ratio_words, (row["productivity"], row["productivity_low"], row["productivity_high"]))
    return f"{mean}{marks.get(ProductivityBasis(row['productivity_basis'] or ''), '')} ({low} to {high})"


def acceptable_risk(review: Review) -> str:
    return f"{100 * review.settings['risk']['acceptable_risk']:g}%"


def gain_words(population: PopulationRow) -> str:
    if not population["survival_gain_high"]:
        return ""
    ends = (population["survival_gain_low"], population["survival_gain_high"])
    return " to ".join(dict.fromkeys(f"{float(f'{max(each, 0.01):.2g}'):,.0%}" for each in ends))


def _has_multiples(population: PopulationRow) -> bool:
    """Older runs did not store them."""
    return population["productivity_basis"] is not None


def goal_multiple_words(population: PopulationRow) -> str:
    if (multiple := population["goal_multiple"]) is None:
        if population["goal"] and population["last_year"] and not population["is_comparable"]:
            return "not comparable"
        return "in doubt" if is_not_shown(population) and _has_multiples(population) else ""
    return "at its goal" if multiple == 1 else f"{ratio_words(max(multiple, 1.001))} times"


def risk_multiple_words(population: PopulationRow) -> str:
    if (multiple := population["risk_multiple"]) is not None:
        return "low enough" if multiple == 1 else f"{ratio_words(max(multiple, 1.001))} times"
    if population["risk_25"] is None or not _has_multiples(population):
        return ""
    return "nearly gone" if population["is_quasi_extinct"] else f"over {LARGEST_RISK_MULTIPLE} times"


def _more(multiple: float, noun: str) -> str:
    return f"{max(multiple - 1, 0.01):.0%} more {noun}" if multiple < 1.5 else f"{ratio_words(multiple)} times as many"


def would_take_words(review: Review, population: PopulationRow) -> str:
    """Nothing where it is at its goal, or has none, and is neither falling away from one nor at risk."""
    parts, gain, noun = [], gain_words(population), "fish" if population["is_salmon"] else "individuals"
    if (population["goal_multiple"] or 1) > 1:
        is_falling = population["trend_label"] in (Label.FELL, Label.PROBABLY_FELL)
        parts.append(
            f"Its goal needs {_more(population['goal_multiple'] or 1, noun)}. "
            f"{'Stopping its fall and getting there' if is_falling else 'That'} takes roughly {gain} higher survival."
        )
    elif gain:
        parts.append(f"It is at its goal, but to stop its fall it needs roughly {gain} higher survival.")
    is_at_risk = population["risk_multiple"] != 1 and not population["is_quasi_extinct"]
    if is_at_risk and (multiple := risk_multiple_words(population)):
        needed = _more(population["risk_multiple"], noun) if population["risk_multiple"] else f"{multiple} as many"
        parts.append(f"Cutting its risk to {acceptable_risk(review)} needs {needed}.")
    return " ".join(parts)
