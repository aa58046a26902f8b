"""Whole commands, each in a process of its own."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from tempfile import TemporaryFile

import numpy as np
import polars as pl
import psutil

from viability import Settings
from viability.assess import assess, resolve_settings
from viability.orchestration import NO_TELEMETRY
from viability.store import loads
from viability.store.database import Database
from viability.store.pending import pending_run
from viability.store.statements import rows

BASELINE = """
import great_expectations
from prefect import flow

@flow
def nothing():
    pass

nothing()
"""
QUERIES = {
    "status": ["status"],
    "one run's risks": ["sql", "SELECT esu, avg(probability) FROM latest.risks WHERE horizon_years = 25 GROUP BY esu"],
    "statuses of all runs": ["sql", "SELECT run_id, status, count(*) FROM stock_status GROUP BY ALL"],
    "one stock in all runs": [
        "sql",
        "SELECT run_id, avg(mu) FROM estimates WHERE stock = 'Methow River' AND window_name = 'recent' GROUP BY ALL",
    ],
}


@dataclass
class Cost:
    seconds: float
    gigabytes: float
    """The peak of the process and its children together."""


def cost(folder, *arguments, **variables):
    env = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    env.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    env |= NO_TELEMETRY | {
        "PREFECT_HOME": str(folder / "prefect"),
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "120",
    }
    start, peak, next_search = time.perf_counter(), 0, 0
    with TemporaryFile() as output:
        process = psutil.Popen(
            [sys.executable, *map(str, arguments)], cwd=folder, env=env | variables, stdout=output, stderr=output
        )
        while process.poll() is None:
            with suppress(psutil.Error, subprocess.TimeoutExpired):
                if time.perf_counter() > next_search:  # searching costs enough to slow the command
                    children, next_search = process.children(recursive=True), time.perf_counter() + 3
                peak = max(peak, sum(each.memory_info().rss for each in (process, *children)))
                process.wait(0.1)
        output.seek(0)
        assert process.wait() == 0, output.read().decode()
    return Cost(time.perf_counter() - start, peak / 1e9)


def viability(folder, *arguments, **variables):
    return cost(folder, "-m", "viability", *arguments, **variables)


def megabytes(path):
    return path.stat().st_size / 1e6


def query_times(folder, database):
    times = {
        name: median(viability(folder, *query, "--db", database).seconds for _ in range(3))
        for name, query in QUERIES.items()
    }
    return ", ".join(f"{name} {seconds:.2f} s" for name, seconds in times.items())


def whole_run(path, folder):
    kernels = {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    first = viability(folder, "run", path, "--db", "first.duckdb", **kernels)
    theirs = {"PREFECT_HOME": str(folder / "stock prefect")}
    cost(folder, "-c", BASELINE, **theirs)  # so that neither side pays for making Prefect's database
    pairs = [
        (viability(folder, "run", path, "--db", f"{n}.duckdb", **kernels), cost(folder, "-c", BASELINE, **theirs))
        for n in range(3)
    ]
    own, baseline = (median(each.seconds for each in side) for side in zip(*pairs, strict=True))
    yield f"{own:.1f} s, the empty flow {baseline:.1f} s: {own / baseline:.2f} times as long"
    dry = median(viability(folder, "load", "--example", "--dry-run").seconds for _ in range(3))
    yield f"a dry run of the example takes {dry:.1f} s: {dry / baseline:.2f} of that flow"
    yield f"the first run takes {first.seconds:.0f} s, {first.seconds - own:.0f} s more"
    report = viability(folder, "report", "--db", "0.duckdb")
    yield f"the report alone takes {report.seconds:.1f} s and is {megabytes(folder / '0-run-1.html'):.1f} MB"
    yield query_times(folder, "0.duckdb")


def _sides(checkout, folder):
    return {"this": {}, "that": {"PYTHONPATH": str(checkout / "src"), "PREFECT_HOME": str(folder / "that")}}


def first_command(checkout, _, folder):
    """The README's first command as after pip has installed it: with bytecode, but no kernels or Prefect home."""

    def seconds(name, variables, *more):
        fresh = {"NUMBA_CACHE_DIR": str(folder / f"{name} kernels"), "PREFECT_HOME": str(folder / f"{name} prefect")}
        fresh["XDG_CACHE_HOME"] = str(folder / f"{name} cache")
        return viability(folder, "run", "--example", "--db", f"{name}.duckdb", *more, **variables | fresh).seconds

    for top in (checkout, Path(__file__).parents[2]):
        cost(folder, "-m", "compileall", "-q", top / "src", top / "flows")
    this, that = (seconds(side, variables) for side, variables in _sides(checkout, folder).items())
    yield f"this checkout: {this:.1f} s, that one {that:.1f} s: {this / that:.2f} times as long"
    review = seconds("review", {}, "--only", "review")
    yield f"this checkout with --only review: {review:.1f} s, {review / that:.2f} of that one's whole run"


def against(checkout, path, folder, trials=5):
    """A full run, in turn with one by another checkout's code."""
    sides = _sides(checkout, folder)
    for side, variables in sides.items():  # to compile
        viability(folder, "run", "--example", "--db", f"{side}.duckdb", **variables)
    rounds = [
        [viability(folder, "run", path, "--db", f"{side}{n}.duckdb", **variables) for side, variables in sides.items()]
        for n in range(trials)
    ]
    for side, costs in zip(sides, zip(*rounds, strict=True), strict=True):
        times, peak = sorted(each.seconds for each in costs), max(each.gigabytes for each in costs)
        yield f"{side} checkout: {median(times):.1f} s ({times[0]:.1f} to {times[-1]:.1f}), in {peak:.2f} GB"
    ratios = sorted(this.seconds / that.seconds for this, that in rounds)
    yield f"pair by pair, this takes {median(ratios):.2f} times as long ({ratios[0]:.2f} to {ratios[-1]:.2f})"


def review_loop(path, folder, trials=3):
    """The commands that an analyst goes round, in turn with the empty flow."""
    theirs = {"PREFECT_HOME": str(folder / "stock prefect")}
    viability(folder, "run", path, "--only", "review")
    cost(folder, "-c", BASELINE, **theirs)
    size, commands = (
        megabytes(folder / "viability.duckdb"),
        {
            "run --only review": lambda n: ("run", path, "--only", "review", "--db", f"{n}.duckdb"),
            "assess --only review": lambda n: ("assess", "--only", "review"),
            "decide --dry-run": lambda n: ("decide", "exclude", "Minam River", "--year", "2012", "--dry-run"),
            "load --dry-run": lambda n: ("load", path, "--dry-run", "--db", "none.duckdb"),
            "plan --try": lambda n: ("plan", "quasi_extinction", "--try"),
        },
    )
    rounds = [
        [cost(folder, "-c", BASELINE, **theirs), *(viability(folder, *words(n)) for words in commands.values())]
        for n in range(trials)
    ]
    baseline, *times = (median(each.seconds for each in side) for side in zip(*rounds, strict=True))
    yield f"the empty flow takes {baseline:.1f} s"
    yield from (f"{name}: {own:.1f} s, {own / baseline:.2f} of that" for name, own in zip(commands, times, strict=True))
    yield f"each review adds {(megabytes(folder / 'viability.duckdb') - size) / trials:.1f} MB"
    multiplied(path, 10).write_csv(folder / "counts.csv")
    spent = viability(folder, "run", "counts.csv", "--only", "review", "--db", "ten.duckdb")
    yield f"ten times the stocks: {spent.seconds / times[0]:.1f} times as long, in {spent.gigabytes:.2f} GB"


def decisions(path, folder):
    """Tables of exclusions, each of one count: recorded, and then read by a command."""
    viability(folder, "run", path, "--only", "review")
    with Database(folder / "viability.duckdb").reading() as connection:
        stocks = rows(connection, "decisions.stocks")
    counted = [(each["stock_id"], year) for each in stocks for year in each["years"][:-15]]
    asked = pl.DataFrame(counted, ["name", "year"], orient="row").sample(fraction=1, shuffle=True, seed=1)
    times = {}
    for size in (300, 3000):
        asked[:size].with_columns(kind=pl.lit("exclude"), reason=pl.lit("a flood")).write_csv(folder / "table.csv")
        database = shutil.copy(folder / "viability.duckdb", folder / f"{size}.duckdb")
        for words in (("decide", "table", "table.csv"), ("decide", "list")):
            times.setdefault(" ".join(words[:2]), []).append(viability(folder, *words, "--db", database).seconds)
    for name, (few, many) in times.items():
        yield f"{name}: {few:.1f} s for 300, and {many:.1f} s for 3,000: {many / few:.1f} times as long"


def multiplied(path, times):
    """Copies of every ESU, with counts that differ a little."""
    table, random = pl.read_csv(path, infer_schema_length=None), np.random.default_rng(1)
    count = pl.col("NUMBER_OF_SPAWNERS")
    return pl.concat(
        table.with_columns(
            pl.col("ESU") + f" {copy}",
            pl.when(count > 0).then((count * random.lognormal(0, 0.2, table.height)).ceil()).otherwise(count),
        )
        for copy in range(times)
    )


def scaled(path, folder, sizes):
    viability(folder, "run", path, "--db", "warm.duckdb")
    costs = []
    for times in sizes:
        multiplied(path, times).write_csv(folder / "counts.csv")
        costs.append(spent := viability(folder, "run", "counts.csv", "--db", f"{times}.duckdb"))
        yield (
            f"{times} times the file: {spent.seconds:.0f} s ({spent.seconds / costs[0].seconds:.1f} times the first), "
            f"{spent.gigabytes:.2f} GB, a database of {megabytes(folder / f'{times}.duckdb'):,.0f} MB"
        )
    yield query_times(folder, f"{sizes[-1]}.duckdb")


def tenfold(path, folder):
    return scaled(path, folder, (1, 10))


def hundredfold(path, folder):
    return scaled(path, folder, (1, 10, 100))


def fifty_runs(path, folder):
    """The results are computed twice, and stored fifty times."""
    viability(folder, "run", path)
    database, settings = Database(folder / "viability.duckdb"), resolve_settings(Settings())
    first, data = megabytes(database.path), loads.read_data(database)
    results = list(assess(data.counts, settings))
    details = {"kind": "assessment", "load_id": 1, "load_digest": data.digest, "settings": settings.model_dump_json()}
    for _ in range(49):
        with pending_run() as pending:
            for tables in results:
                pending.add(tables)
            pending.write(database, details)
    yield f"each run adds {(megabytes(database.path) - first) / 49:.0f} MB"
    yield query_times(folder, database.path)


def recruitment(path, folder):
    """The other side has every method but this one, and a number of broods that no stock reaches."""
    methods = [name for name in resolve_settings(Settings()).estimators.methods if name != "recruitment"]
    (folder / "without.toml").write_text(f"estimators.methods = {methods}\nrecruitment.minimum_broods = 1000\n")
    viability(folder, "run", path)
    pairs = [
        [
            viability(folder, "run", path, "--db", f"{n}{len(more)}.duckdb", *more).seconds
            for more in ((), ("--config", "without.toml"))
        ]
        for n in range(3)
    ]
    with_it, without = map(median, zip(*pairs, strict=True))
    yield f"a run takes {with_it:.1f} s, and {without:.1f} s without curves: {with_it / without - 1:.0%} more"
    commands = {
        "status": ["status"],
        "what-if on a stock": ["what-if", "Wenatchee", "--esu", "spring", "--survival", 1.2],
        "on an ESU of 22": ["what-if", "Puget Sound Chinook", "--harvest-rate", 0.1],
        "on one without curves": ["what-if", "Puget Sound Steelhead", "--survival", 1.2],
    }
    times = {name: median(viability(folder, *words).seconds for _ in range(5)) for name, words in commands.items()}
    yield ", ".join(f"{name} {seconds:.2f} s ({seconds / times['status']:.1f} x)" for name, seconds in times.items())
