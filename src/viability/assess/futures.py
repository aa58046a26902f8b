"""The simulated futures that the review's outlook and the evidence's forecasts are both taken from."""

from collections.abc import Iterator

from viability._settings import Settings
from viability.assess.series.windows import has_vanished
from viability.methods.pooled import Prior
from viability.methods.pooled.ahead import History, future_counts, history_of, with_no_change
from viability.methods.series import Floats, Ints

HORIZON = 10
LEANS_DOWN = 0.5


def usable_history(past: Floats, settings: Settings) -> History | None:
    rules = settings.estimators
    return None if has_vanished(past) else history_of(past, rules.minimum_counts, rules.replace_zeros)


def futures_of(
    pasts: list[Floats], histories: list[History], sizes: list[int], prior: Prior, n_paths: int, seeds: Ints
) -> Iterator[tuple[Floats, float]]:
    """For each series: its counts by year and path, and where the model alone leans."""
    for past, size, modelled in zip(
        pasts, sizes, future_counts(histories, prior, HORIZON, n_paths, seeds), strict=True
    ):
        yield with_no_change(past, modelled, size)
