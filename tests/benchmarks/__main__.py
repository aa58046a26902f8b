"""python -m tests.benchmarks [NAME ...]: time ours and the baselines side by side, on NOAA's file."""

import argparse
import os
import platform
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks import commands, known_error, productivity, step_power, totals, years


def _fits(name, *arguments):
    """Only these need statsmodels."""
    from tests.benchmarks import fits

    return getattr(fits, name)(*arguments)


BENCHMARKS = {
    "kalman": partial(_fits, "kalman_fits"),
    "multistock": partial(_fits, "multistock_fits"),
    "run": commands.whole_run,
    "review": commands.review_loop,
    "decisions": commands.decisions,
    "against": commands.against,
    "first": commands.first_command,
    "totals": totals.totals,
    "years": years.years,
    "productivity": productivity.productivity,
    "recruitment": commands.recruitment,
    "tenfold": commands.tenfold,
    "hundredfold": commands.hundredfold,
    "fifty-runs": commands.fifty_runs,
    "known-error": known_error.intervals,
    "step-power": step_power.step_power,
    "richer-models": step_power.richer_models,
}
USUAL = ("kalman", "multistock", "run", "tenfold")
COMPARING = {"against", "first"}
NOAA = Path(__file__).parents[3] / "shared/data/noaa_2016/PNW_Listed_Salmonids_2016.csv"

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(BENCHMARKS)} ({', '.join(USUAL)})")
parser.add_argument("--counts", type=Path, default=NOAA, help="NOAA's 2016 file; the README has its address")
parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="what `against` and `first` compare with")
parser.add_argument("--trials", type=int, metavar="N", help="of each command in `review` (3) and `against` (5)")
options = parser.parse_args()
if options.against and not (options.against / "src/viability").is_dir():
    parser.error("give --against the top folder of another checkout of this project")
if COMPARING & set(options.names) and not options.against:
    parser.error("`against` and `first` need --against")
if not options.counts.exists() or set(options.names) - set(BENCHMARKS):
    parser.error(f"give --counts a copy of NOAA's file, and names from {', '.join(BENCHMARKS)}")
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
for name in ("against", "review") if options.trials else ():
    BENCHMARKS[name] = partial(BENCHMARKS[name], trials=options.trials)
for name in COMPARING if options.against else ():
    BENCHMARKS[name] = partial(BENCHMARKS[name], options.against.resolve())
if options.against and not COMPARING & set(options.names):
    options.names.append("against")
for name in options.names or USUAL:
    with TemporaryDirectory() as folder:
        for line in BENCHMARKS[name](options.counts.resolve(), Path(folder)):
            print(f"{name}: {line}", flush=True)
