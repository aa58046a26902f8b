"""The study of the indicators, and its summary."""

from itertools import groupby

from viability.cli.launching import launch
from viability.cli.options import (
    Commands,
    Options,
    add_command,
    add_run_options,
    database_of,
    settings_of,
)
from viability.cli.output import print_rows
from viability.store.statements import Row, rows


def add_command_to(studies: Commands) -> None:
    parser = add_command(studies, "indicators", study_indicators)
    parser.add_argument(
        "--replicates", dest="indicator_study.replicates", type=int, metavar="N", help="stocks in each scenario (500)"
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
    run_id = launch("indicator_study", options, database, settings, options.label)
    plan = settings.indicator_study
    shown = {"run_id": run_id, "autocorrelation": plan.autocorrelations[0]}
    with database.reading() as connection:
        areas, best = (rows(connection, f"indicator_study.{name}", **shown) for name in ("areas", "best"))
        varied = rows(connection, "indicator_study.sensitivity", run_id=run_id)

    print(f"Area under the ROC curve (0.5 is chance, 1 is perfect), at autocorrelation {plan.autocorrelations[0]:g}.")
    print("Columns are the least and the most process variance / counting variance.\n")
    by_indicator = [list(each) for _, each in groupby(areas, key=lambda row: row["indicator"])]
    by_indicator.sort(key=lambda each: -sum(row["auc"] for row in each))
    print_rows(
        ("", "indicator", *(f"{row['process_variance']:g} / {row['counting_variance']:g}" for row in by_indicator[0])),
        [
            (each[0]["indicator"], each[0]["indicator_name"], *(f"{row['auc']:.3f}" for row in each))
            for each in by_indicator
        ],
    )
    print("\nThe best indicator, with its threshold and its false-positive / false-negative rates,")
    print("when a false positive matters so many times as much as a false negative:\n")
    print_rows(
        ("process", "counting", *(f"{weight:g} times" for weight in sorted(plan.weights))),
        [
            (*scenario, *map(_choice, each))
            for scenario, each in groupby(best, key=lambda row: (row["process_variance"], row["counting_variance"]))
        ],
    )
    print("\nIn the calmest scenario, with other stocks or another boundary of a true decline:\n")
    print_rows(
        ("parameter", "value", "best indicator", "its AUC", "AUC of #1"),
        [
            (
                row["parameter"],
                row["parameter_value"],
                row["best"],
                f"{row['best_auc']:.3f}",
                f"{row['recent_auc']:.3f}",
            )
            for row in varied
        ],
    )
    print("\nEvery scenario is in the views latest.indicator_study_auc, _rates, _best and _sensitivity.")


def _choice(row: Row) -> str:
    rates = f"{row['false_positive_rate']:.0%} / {row['false_negative_rate']:.0%}"
    return f"#{row['indicator']} at {row['threshold']:.0%}: {rates}"
