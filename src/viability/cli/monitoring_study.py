"""The command that asks how much monitoring is enough."""

import json

from viability._base.errors import ViabilityError
from viability.cli.launching import launching
from viability.cli.options import (
    Commands,
    Options,
    UsageError,
    add_command,
    add_run,
    add_run_options,
    database_of,
    settings_of,
)
from viability.report.evidence.conclusions import StatusRow, status_rows
from viability.report.evidence.stock_lookup import full_name, matching_stocks
from viability.store.runs import find_run, frozen_prior, require_evidence
from viability.store.statements import rows

_FROM_STOCK = ("process_variance", "counting_variance", "years_counted")
_OPTIONS = {
    "decline": (float, "SHARE", "the share lost in --decline-years (0.5)"),
    "decline_years": (int, "N", "the years in which it is lost (10)"),
    "wanted_power": (float, "SHARE", "the chance of detection that is enough (0.8)"),
    "process_variance": (float, "X", "without --stock: variance of the yearly shocks (0.03)"),
    "counting_variance": (float, "X", "without --stock: variance of the error in log counts (0.15)"),
    "years_counted": (int, "N", "without --stock: years of counts so far (0)"),
    "replicates": (int, "N", "simulated stocks behind each chance (1000)"),
}


def add_command_to(studies: Commands) -> None:
    parser = add_command(studies, "monitoring", study_monitoring)
    parser.add_argument("--stock", metavar="NAME", help="use this stock's variances, and its run's settings")
    parser.add_argument("--esu", default="", metavar="TEXT", help="part of the stock's ESU's name")
    parser.add_argument("--run-timing", default="", metavar="TEXT", help="part of the stock's run timing")
    add_run(parser)
    for name, (kind, metavar, meaning) in _OPTIONS.items():
        flag = f"--{name.replace('_', '-')}"
        parser.add_argument(flag, dest=f"monitoring_study.{name}", type=kind, metavar=metavar, help=meaning)
    parser.add_argument(
        "--window", dest="windows.use", nargs=1, choices=("recent", "full"), help="the window of the status"
    )
    add_run_options(parser)


def study_monitoring(options: Options) -> None:
    """Find how many years of counts, how exact and how frequent, it takes to detect a decline."""
    from viability._settings import with_changes
    from viability.report.studies.monitoring import monitoring_lines

    database, load_id, changes = database_of(options), None, {}
    if options.stock:
        if any(getattr(options, f"monitoring_study.{name}") is not None for name in _FROM_STOCK):
            raise UsageError("--stock supplies the variances and the years counted: give either it or them")
        with database.reading() as connection:
            run = find_run(connection, options.run, "assessment")
            require_evidence(run)
            stock = _one_stock(status_rows(connection, run["run_id"]), options)
            changes = frozen_prior(connection, str(run["run_id"])) | {"monitoring_study.stock_id": stock["stock_id"]}
        load_id, options.like = run["load_id"], None if options.config else str(run["run_id"])
    elif options.run or options.esu or options.run_timing:
        raise UsageError("--run, --esu and --run-timing need --stock")
    settings = with_changes(settings_of(options), changes)
    with launching(options.scheduler) as launch:
        from viability.flows.monitoring_study import monitoring_study_flow

        run_id = launch(monitoring_study_flow)(database, settings, load_id, options.label)
    with database.reading() as connection:
        stored = json.loads(find_run(connection, str(run_id))["settings"])
        powers = rows(connection, "design_studies.powers", run_id=run_id)
    print("\n".join(monitoring_lines(powers, stored)))


def _one_stock(stocks: list[StatusRow], options: Options) -> StatusRow:
    found = matching_stocks(stocks, options.stock, options.esu, options.run_timing)
    if len(found) > 1:
        listed = "".join(f"\n  {full_name(stock)} (id {stock['stock_id']})" for stock in found)
        raise ViabilityError(
            f"'{options.stock}' names {len(found)} stocks. Give its whole name or id, --esu or --run-timing:{listed}"
        )
    return found[0]
