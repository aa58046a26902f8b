"""The command that writes files of simulated counts."""

from argparse import ArgumentTypeError
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from viability._base.errors import ViabilityError
from viability._base.progress import say
from viability.cli.options import Commands, Options, UsageError, add_command

if TYPE_CHECKING:
    import polars as pl

SALMON_MODELS = ("spring-chinook", "fall-chinook", "steelhead")
_SHARED = {"stocks": 10, "years": 30, "counting_variance": 0.1}
# The options that each kind of model takes, with their defaults.
_DEFAULTS: dict[str, dict[str, float | None]] = {
    "walk": {**_SHARED, "start": 1000, "mu": -0.02, "process_variance": 0.04},
    "salmon": {**_SHARED, "start": 1000, "hatchery_input": 0, "perturbed_ages": False, "no_density_dependence": False},
    "sockeye": {**_SHARED, "process_variance": 0.1, "autocorrelation": 0},
    "region": {},
}


def _between(kind: Callable[[str], float], low: float, high: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not low <= (value := kind(text)) <= high:
            raise ArgumentTypeError(f"must be from {low:,} to {high:,}, not {text}")
        return value

    return number


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "simulate", simulate)
    models = ("walk", *SALMON_MODELS, "sockeye", "region")
    parser.add_argument("model", nargs="?", choices=models, metavar="MODEL", help=f"one of {', '.join(models)}")
    parser.add_argument("--life-table", type=Path, metavar="FILE", help="a life table in TOML, in place of MODEL")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help="the CSV file to write")
    parser.add_argument("--seed", type=_between(int, 0, 2**63 - 1), default=1, metavar="N", help="of the draws (1)")
    for name, kind, low, high, text in (
        ("stocks", int, 1, 100_000, "how many stocks (10)"),
        ("years", int, 2, 200, "how many years, ending in 2024 (30)"),
        ("counting-variance", float, 0, 5, "variance of the error in log counts (0.1)"),
        ("start", float, 1, 10**8, "walk and life tables: spawners at the start (1000)"),
        ("mu", float, -1, 1, "walk: the log growth rate (-0.02)"),
        ("process-variance", float, 0, 5, "walk (0.04) and sockeye (0.1): yearly variance of log growth"),
        ("autocorrelation", float, -0.99, 0.99, "sockeye: of the process error from year to year (0)"),
        ("hatchery-input", float, 0, 100, "life tables: mean release, as a multiple of the starting wild young (0)"),
    ):
        parser.add_argument(f"--{name}", type=_between(kind, low, high), metavar="N" if kind is int else "X", help=text)
    for name, text in (
        ("perturbed-ages", "life tables: start without age-1 fish"),
        ("no-density-dependence", "life tables: make egg survival independent of the number of spawners"),
    ):
        parser.add_argument(f"--{name}", action="store_const", const=True, help=text)


def simulate(options: Options) -> None:
    """Write a file of simulated counts, which loads as it is."""
    if (options.model is None) == (options.life_table is None):
        raise UsageError("give either MODEL or --life-table")
    kind = options.model if options.model in _DEFAULTS else "salmon"
    for name in sorted({name for defaults in _DEFAULTS.values() for name in defaults}):
        if getattr(options, name) is None:
            setattr(options, name, _DEFAULTS[kind].get(name))
        elif name not in _DEFAULTS[kind]:
            raise UsageError(f"--{name.replace('_', '-')} does not apply to {options.model or 'a life table'}")
    rows = _rows(kind, options)
    try:
        with options.out.open("xb") as file:
            rows.write_csv(file)
    except FileExistsError:
        raise ViabilityError(f"{options.out}: already exists. Remove it, or give another --out.") from None
    except OSError as error:
        raise ViabilityError(f"{options.out}: cannot be written ({error.strerror}). Give another --out.") from None
    say(f"Wrote {len(rows):,} simulated counts to {options.out}. Assess them with `viability run {options.out}`.")


def _rows(kind: str, options: Options) -> "pl.DataFrame":
    import numpy as np

    from viability.studies.simulators.count_files import count_rows, numbered
    from viability.studies.simulators.life_tables import built_in, read_life_table
    from viability.studies.simulators.region import simulate_region
    from viability.studies.simulators.salmon import simulate_salmon
    from viability.studies.simulators.sockeye import sockeye_logs
    from viability.studies.simulators.walk import miscounted, walk

    if kind == "region":
        return simulate_region(options.seed)
    size, stocks = (options.stocks, options.years), numbered(options.stocks)
    random = np.random.default_rng(options.seed)
    if kind == "walk":
        fish = walk(*size, options.start, options.mu, options.process_variance, random)
        return count_rows("Simulated walk", stocks, "", miscounted(fish, options.counting_variance, random))
    if kind == "sockeye":
        noise = options.process_variance, options.counting_variance, options.autocorrelation
        _, logs = sockeye_logs(*size, *noise, options.seed)
        return count_rows("Simulated sockeye", stocks, "Sockeye", np.exp(logs))
    table = read_life_table(options.life_table) if options.life_table else built_in(options.model)
    if options.no_density_dependence:
        table = table.model_copy(update={"density_dependence": False})
    population = simulate_salmon(
        table,
        *size,
        random,
        start=options.start,
        hatchery_input=options.hatchery_input,
        perturbed_ages=options.perturbed_ages,
    )
    counts, wild_shares = population.counted(options.counting_variance, random)
    rows = count_rows(f"Simulated {table.name}", stocks, table.species, counts, wild_shares, population.age_shares)
    return rows.with_columns(generation_years=round(table.generation_years, 3))
