"""The backtest command."""

from viability.cli.launching import launching
from viability.cli.options import (
    Commands,
    Options,
    add_command,
    add_load_choice,
    add_run_options,
    database_of,
    settings_of,
)


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "backtest", backtest)
    for name, text in (
        ("fit_years", "years fitted, ending at each origin (16)"),
        ("horizon", "years forecast (10)"),
        ("step", "the origins are the calendar years divisible by this (5)"),
    ):
        parser.add_argument(
            f"--{name.replace('_', '-')}", dest=f"backtest.{name}", type=int, metavar="YEARS", help=text
        )
    add_run_options(parser)
    add_load_choice(parser)


def backtest(options: Options) -> None:
    """Forecast the stored counts from earlier years, score each method, and write a new run."""
    database, settings = database_of(options), settings_of(options)
    with launching(options.scheduler) as launch:
        from viability.flows.backtest import backtest_flow

        run_id = launch(backtest_flow)(database, settings, options.load, options.label)
    from viability.report.studies.backtest import backtest_lines

    with database.reading() as connection:
        print("\n".join(backtest_lines(connection, run_id, settings)))
