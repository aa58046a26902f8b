"""The study of the indicators."""

from viability.cli.launching import launching
from viability.cli.options import (
    Commands,
    Options,
    add_command,
    add_run_options,
    database_of,
    settings_of,
)


def add_command_to(studies: Commands) -> None:
    parser = add_command(studies, "indicators", study_indicators)
    parser.add_argument(
        "--replicates", dest="indicator_study.replicates", type=int, metavar="N", help="stocks in each condition (500)"
    )
    parser.add_argument(
        "--weight",
        dest="indicator_study.weights",
        type=float,
        action="append",
        metavar="X",
        help="a false positive matters X times as much as a false negative; repeatable",
    )
    add_run_options(parser)


def study_indicators(options: Options) -> None:
    """Find which decline indicators are reliable, by ROC analysis on simulated sockeye."""
    database, settings = database_of(options), settings_of(options)
    with launching(options.scheduler) as launch:
        from viability.flows.indicator_study import indicator_study_flow

        run_id = launch(indicator_study_flow)(database, settings, options.label)
    from viability.report.studies.indicators import indicator_lines

    with database.reading() as connection:
        print("\n".join(indicator_lines(connection, run_id, settings)))
