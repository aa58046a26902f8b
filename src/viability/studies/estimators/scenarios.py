"""The kinds of error that counts are given, and the series that result."""

from dataclasses import dataclass, replace

import numpy as np

from viability._settings.estimator_study import LifeTable
from viability.methods import hatchery
from viability.methods.recruitment.broods import recruits_by_age
from viability.methods.series import Series
from viability.studies.simulators.salmon import simulate_salmon


@dataclass(frozen=True)
class Scenario:
    counting_variance: float = 0.0
    perturbed_ages: bool = False
    hatchery_input: float = 0.0


ERROR_LEVELS = {
    "none": Scenario(),
    "perturbed_ages": Scenario(perturbed_ages=True),
    "low": Scenario(0.1),
    "medium": Scenario(0.5),
    "high": Scenario(0.75),
}
SCENARIOS = ERROR_LEVELS | {"hatchery": Scenario(0.5, hatchery_input=0.5)}


def simulated_series(
    table: LifeTable, name: str, replicates: int, n_years: int, random: np.random.Generator
) -> dict[str, Series]:
    """By scenario: the hatchery's gives the same counts with and without the correction.

    Counts are not rounded, so that a fast decline tests the estimators and not the rules on zeros.
    """
    scenario = SCENARIOS[name]
    population = simulate_salmon(
        table,
        replicates,
        n_years,
        random,
        perturbed_ages=scenario.perturbed_ages,
        hatchery_input=scenario.hatchery_input,
    )
    counts, wild_shares = population.counted(scenario.counting_variance, random)
    series = Series.of(*counts, generation_years=table.generation_years)
    if scenario.hatchery_input:
        shares = hatchery.filled_shares(series, wild_shares.ravel())
        return {name: series, f"{name}_corrected": hatchery.corrected(series, shares, effectiveness=1.0)}
    ages = np.nan_to_num(population.age_shares).reshape(counts.size, -1)
    return {name: replace(series, recruits=recruits_by_age(series, series.counts, ages)[0])}
