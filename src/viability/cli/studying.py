"""The commands that test the methods: the backtest on stored counts, and the studies on simulated stocks."""

from pathlib import Path

from viability._base.errors import ViabilityError
from viability.cli.launching import launching
from viability.cli.options import (
    Commands,
    Options,
    Parser,
    UsageError,
    add_command,
    add_family,
    add_load_choice,
    add_run,
    add_run_options,
    add_setting,
    database_of,
    settings_of,
)
from viability.cli.simulating import SALMON_MODELS
from viability.report.evidence.conclusions import StatusRow, status_rows
from viability.report.evidence.stock_lookup import full_name, matching_stocks
from viability.store.runs import find_run, frozen_prior, require_evidence, setting_values
from viability.store.statements import rows

_FROM_STOCK = ("process_variance", "counting_variance", "years_counted")
_MONITORING = {
    "decline": (float, "SHARE", "the share lost in --decline-years (0.5)"),
    "decline_years": (int, "N", "the years in which it is lost (10)"),
    "wanted_power": (float, "SHARE", "the chance of detection that is enough (0.8)"),
    "process_variance": (float, "X", "without --stock: variance of the yearly shocks (0.03)"),
    "counting_variance": (float, "X", "without --stock: variance of the error in log counts (0.15)"),
    "years_counted": (int, "N", "without --stock: years of counts so far (0)"),
    "replicates": (int, "N", "simulated stocks behind each chance (1000)"),
}


def add_backtest(commands: Commands) -> None:
    parser = add_command(commands, "backtest", backtest)
    add_setting(parser, "backtest.fit_years", "YEARS", "years fitted, ending at each origin (16)", type=int)
    add_setting(parser, "backtest.horizon", "YEARS", "years forecast (10)", type=int)
    add_setting(parser, "backtest.step", "YEARS", "the origins are the calendar years divisible by this (5)", type=int)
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


def add_studies(commands: Commands) -> None:
    study = add_family(commands, "study", "Test monitoring, rule sets or methods on simulated stocks.")
    studies = study.add_subparsers(title="studies", metavar="STUDY", required=True)
    for name, handler, add_options in (
        ("monitoring", study_monitoring, _add_monitoring_options),
        ("delisting", study_delisting, _add_delisting_options),
        ("estimators", study_estimators, _add_estimator_options),
        ("indicators", study_indicators, _add_indicator_options),
    ):
        parser = add_command(studies, name, handler)
        add_options(parser)
        add_run_options(parser)


def _add_monitoring_options(parser: Parser) -> None:
    parser.add_argument("--stock", metavar="NAME", help="use this stock's variances, and its run's settings")
    parser.add_argument("--esu", default="", metavar="TEXT", help="part of the stock's ESU's name")
    parser.add_argument("--run-timing", default="", metavar="TEXT", help="part of the stock's run timing")
    add_run(parser)
    for name, (kind, metavar, meaning) in _MONITORING.items():
        add_setting(parser, f"monitoring_study.{name}", metavar, meaning, type=kind)
    add_setting(
        parser, "windows.use", None, "the window of the status", "--window", nargs=1, choices=("recent", "full")
    )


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
        stored = setting_values(find_run(connection, str(run_id)))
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


def _add_delisting_options(parser: Parser) -> None:
    add_setting(parser, "delisting_study.life_history", None, "(spring-chinook)", choices=SALMON_MODELS)
    add_setting(
        parser, "delisting_study.counting_variance", "X", "variance of the error in log counts (0.15)", type=float
    )
    target = "give each stock a recovery target, at X times its present size (none)"
    add_setting(parser, "delisting_study.target_share", "X", target, type=float)
    add_setting(parser, "delisting_study.replicates", "N", "stocks in each condition (100)", type=int)


def study_delisting(options: Options) -> None:
    """Find how often each rule set passes a failing stock, and holds back a recovered one."""
    from viability.report.studies.delisting import delisting_lines

    database = database_of(options)
    with launching(options.scheduler) as launch:
        from viability.flows.delisting_study import delisting_study_flow

        run_id = launch(delisting_study_flow)(database, settings_of(options), options.label)
    with database.reading() as connection:
        stored = setting_values(find_run(connection, str(run_id)))
        delistings, totals = (
            rows(connection, f"design_studies.{name}", run_id=run_id) for name in ("delistings", "delisting_totals")
        )
    print("\n".join(delisting_lines(delistings, totals, stored)))


def _add_estimator_options(parser: Parser) -> None:
    choice = parser.add_mutually_exclusive_group()
    words = f"one of {', '.join(SALMON_MODELS)}; repeatable (all three)"
    add_setting(
        choice,
        "estimator_study.life_histories",
        "NAME",
        words,
        "--life-history",
        action="append",
        choices=SALMON_MODELS,
    )
    choice.add_argument("--life-table", type=Path, metavar="FILE", help="a life table of your own, in TOML")
    add_setting(parser, "estimator_study.replicates", "N", "series in each condition (1000)", type=int)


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


def _add_indicator_options(parser: Parser) -> None:
    add_setting(parser, "indicator_study.replicates", "N", "stocks in each condition (500)", type=int)
    words = "a false positive matters X times as much as a false negative; repeatable"
    add_setting(parser, "indicator_study.weights", "X", words, "--weight", type=float, action="append")


def study_indicators(options: Options) -> None:
    """Find which decline indicators are reliable, by ROC analysis on simulated sockeye."""
    database, settings = database_of(options), settings_of(options)
    with launching(options.scheduler) as launch:
        from viability.flows.indicator_study import indicator_study_flow

        run_id = launch(indicator_study_flow)(database, settings, options.label)
    from viability.report.studies.indicators import indicator_lines

    with database.reading() as connection:
        print("\n".join(indicator_lines(connection, run_id, settings)))
