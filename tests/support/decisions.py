"""A group of three populations to make decisions on. Only Alder meets a goal of 1,000, and Cedar has two surveys."""

from tests.support.commands import run_command
from tests.support.counts import noisy_walk, region, stock


def _river(name, seed, size, **columns):
    counts = noisy_walk(seed, 20, 0, 0.02, 0.1, size).round()
    return stock(name, counts, 2000, esu="Coast", mpg="North", species="Coho", frac_wild=1.0, **columns)


COUNTS = region(
    _river("Alder", 1, 2000),
    _river("Birch", 2, 100),
    _river("Cedar", 3, 700, survey_method="weir"),
    _river("Cedar", 3, 400, survey_method="redds").tail(10),
)


def command(*arguments, code=0):
    """With no Prefect server in reach."""
    return run_command(arguments, code)


def decide(kind, name, *more, reason="a flood", code=0):
    return command("decide", kind, name, *more, f"--{'text' if kind == 'note' else 'reason'}={reason}", code=code)
