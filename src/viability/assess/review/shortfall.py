"""What would it take? It starts from the review's own numbers, so that it cannot disagree with them."""

from viability.assess.review.answers import Answers
from viability.model.answers import Label
from viability.model.productivity import YEARS_TO_GOAL


def goal_multiple(answers: Answers, is_in_doubt: bool) -> float | None:
    share = answers.share_of_goal
    return None if not share or (share >= 1 and is_in_doubt) else max(1.0, 1 / share)


def survival_gains(answers: Answers, multiple: float) -> list[float]:
    """Over a generation: if nothing crowds it and it may take 25 years, and if its habitat is full."""
    years, trend = answers.population.generation_years, answers.trend
    is_falling = trend and trend.label in (Label.FELL, Label.PROBABLY_FELL)
    to_stop_falling = max(1 + trend.yearly, 0.001) ** -years if trend and is_falling else 1.0
    return sorted(to_stop_falling * multiple**power - 1 for power in (years / YEARS_TO_GOAL, 1))
