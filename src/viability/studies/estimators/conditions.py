"""The kinds of error that counts are given, and the series that result."""

from dataclasses import dataclass, replace

import numpy as np

from viability._settings.estimator_study import LifeTable
from viability.methods import hatchery
from viability.methods.recruitment.broods import recruits_by_age
from viability.methods.series import Series
from viability.studies.simulators.salmon import simulate_salmon


@dataclass(frozen=True)
class Condition:
    counting_variance: float = 0.0
    perturbed_ages: bool = False
    hatchery_input: float = 0.0


ERROR_LEVELS = {
    "none": Condition(),
    "perturbed_ages": Condition(perturbed_ages=True),
    "low": Condition(0.1),
    "medium": Condition(0.5),
    "high": Condition(0.75),
}
CONDITIONS = ERROR_LEVELS | {"hatchery": Condition(0.5, hatchery_input=0.5)}


def simulated_series(
    table: LifeTable, name: str, replicates: int, n_years: int, random: np.random.Generator
) -> dict[str, Series]:
    """By condition: the hatchery's gives the same counts with and without the correction.

    Counts are not rounded, so that a fast decline tests the estimators and not the rules on zeros.
    """
    condition = CONDITIONS[name]
    population = simulate_salmon(
        table,
        replicates,
        n_years,
        random,
        perturbed_ages=condition.perturbed_ages,
        hatchery_input=condition.hatchery_input,
    )
    counts, wild_shares = population.counted(condition.counting_variance, random)
    series = Series.of(*counts, generation_years=table.generation_years)
    if condition.hatchery_input:
        shares = hatchery.filled_shares(series, wild_shares.ravel())
        return {name: series, f"{name}_corrected": hatchery.corrected(series, shares, effectiveness=1.0)}
    ages = np.nan_to_num(population.age_shares).reshape(counts.size, -1)
    return {name: replace(series, recruits=recruits_by_age(series, series.counts, ages)[0])}
