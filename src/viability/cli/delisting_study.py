"""The command that tries the rule sets on simulated stocks."""

import json

from viability.cli.launching import launching
from viability.cli.options import Commands, Options, add_command, add_run_options, database_of, settings_of
from viability.cli.simulating import SALMON_MODELS
from viability.store.runs import find_run
from viability.store.statements import rows

_OPTIONS = {
    "counting_variance": (float, "X", "variance of the error in log counts (0.15)"),
    "target_share": (float, "X", "give each stock a recovery target, at X times its present size (none)"),
    "replicates": (int, "N", "stocks in each condition (100)"),
}


def add_command_to(studies: Commands) -> None:
    parser = add_command(studies, "delisting", study_delisting)
    parser.add_argument(
        "--life-history", dest="delisting_study.life_history", choices=SALMON_MODELS, help="(spring-chinook)"
    )
    for name, (kind, metavar, meaning) in _OPTIONS.items():
        flag = f"--{name.replace('_', '-')}"
        parser.add_argument(flag, dest=f"delisting_study.{name}", type=kind, metavar=metavar, help=meaning)
    add_run_options(parser)


def study_delisting(options: Options) -> None:
    """Find how often each rule set passes a failing stock, and holds back a recovered one."""
    from viability.report.studies.delisting import delisting_lines

    database = database_of(options)
    with launching(options.scheduler) as launch:
        from viability.flows.delisting_study import delisting_study_flow

        run_id = launch(delisting_study_flow)(database, settings_of(options), options.label)
    with database.reading() as connection:
        stored = json.loads(find_run(connection, str(run_id))["settings"])
        delistings, totals = (
            rows(connection, f"design_studies.{name}", run_id=run_id) for name in ("delistings", "delisting_totals")
        )
    print("\n".join(delisting_lines(delistings, totals, stored)))
