"""Further tiers of goal, from other columns of the goals."""

from collections.abc import Sequence

from viability._base.errors import ViabilityError
from viability._base.text import did_you_mean
from viability.model.answers import PopulationRow
from viability.model.goals import other_columns, plain_name
from viability.report.review.reading import Review, TotalSeries


def tier_of(population: PopulationRow, tier: str) -> float | None:
    value = other_columns(population["goal_columns"]).get(tier)
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) and value > 0 else None


def chosen_tiers(review: Review, wanted: Sequence[str]) -> list[str]:
    columns = {name for each in review.populations for name in other_columns(each["goal_columns"])}
    known = sorted(name for name in columns if any(tier_of(each, name) for each in review.populations))
    for name in (name for name in wanted if plain_name(name) not in known):
        choices = f"Give --goal-line one of: {', '.join(known)}." if known else "Load goals that have further tiers."
        raise ViabilityError(f"The goals have no column of numbers '{name}'.{did_you_mean(name, known)} {choices}")
    return list(dict.fromkeys(map(plain_name, wanted)))


def tier_title(tier: str) -> str:
    return tier.replace("_", " ")


def summed_tiers(review: Review, total: TotalSeries, tiers: Sequence[str]) -> dict[str, float]:
    """By title, for the tiers that every member has. Each is scaled as the goal is, for pink salmon's two lines."""
    members, found = [review.population(each["population_id"]) for each in total.members], {}
    for tier in tiers if total.group["goal"] else ():
        if all(values := [tier_of(each, tier) or 0 for each in members]):
            found[tier_title(tier)] = (
                (total.group["goal"] or 0) * sum(values) / sum(each["goal"] or 0 for each in members)
            )
    return found
