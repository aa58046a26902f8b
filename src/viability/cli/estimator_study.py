"""The command that studies the estimators."""

from pathlib import Path

from viability.cli.launching import launching
from viability.cli.options import (
    Commands,
    Options,
    add_command,
    add_run_options,
    database_of,
    settings_of,
)
from viability.cli.simulating import SALMON_MODELS


def add_command_to(studies: Commands) -> None:
    parser = add_command(studies, "estimators", study_estimators)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--life-history",
        dest="estimator_study.life_histories",
        action="append",
        choices=SALMON_MODELS,
        metavar="NAME",
        help=f"one of {', '.join(SALMON_MODELS)}; repeatable (all three)",
    )
    choice.add_argument("--life-table", type=Path, metavar="FILE", help="a life table of your own, in TOML")
    parser.add_argument(
        "--replicates", dest="estimator_study.replicates", type=int, metavar="N", help="series in each condition (1000)"
    )
    add_run_options(parser)


def study_estimators(options: Options) -> None:
    """Try every estimator on simulated stocks, say which suits each life history, and write a new run."""
    from viability._settings import with_changes
    from viability.studies.simulators.life_tables import read_life_table

    database, settings = database_of(options), settings_of(options)
    if options.life_table or getattr(options, "estimator_study.life_histories"):
        table = read_life_table(options.life_table).model_dump() if options.life_table else None
        settings = with_changes(settings, {"estimator_study.life_table": table})
    with launching(options.scheduler) as launch:
        from viability.flows.estimator_study import estimator_study_flow

        run_id = launch(estimator_study_flow)(database, settings, options.label)
    from viability.report.studies.estimators import estimator_lines

    with database.reading() as connection:
        print("\n".join(estimator_lines(connection, run_id, settings)))
