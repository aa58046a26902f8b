"""The indicator study's summary."""

from collections.abc import Iterator
from itertools import groupby

from viability._base.rows import Row
from viability._base.text import table_lines
from viability._settings import Settings
from viability.store.statements import Connection, rows


def indicator_lines(connection: Connection, run_id: int, settings: Settings) -> Iterator[str]:
    plan = settings.indicator_study
    shown = {"run_id": run_id, "autocorrelation": plan.autocorrelations[0]}
    areas, best = (rows(connection, f"indicator_study.{name}", **shown) for name in ("areas", "best"))
    varied = rows(connection, "indicator_study.sensitivity", run_id=run_id)

    yield f"Area under the ROC curve (0.5 is chance, 1 is perfect), at autocorrelation {plan.autocorrelations[0]:g}."
    yield "Columns are the least and the most process variance / counting variance.\n"
    by_indicator = [list(each) for _, each in groupby(areas, key=lambda row: row["indicator"])]
    by_indicator.sort(key=lambda each: -sum(row["auc"] for row in each))
    yield from table_lines(
        ("", "indicator", *(f"{row['process_variance']:g} / {row['counting_variance']:g}" for row in by_indicator[0])),
        [
            (each[0]["indicator"], each[0]["indicator_name"], *(f"{row['auc']:.3f}" for row in each))
            for each in by_indicator
        ],
    )
    yield "\nThe best indicator, with its threshold and its false-positive / false-negative rates,"
    yield "when a false positive matters so many times as much as a false negative:\n"
    yield from table_lines(
        ("process", "counting", *(f"{weight:g} times" for weight in sorted(plan.weights))),
        [
            (*condition, *map(_choice, each))
            for condition, each in groupby(best, key=lambda row: (row["process_variance"], row["counting_variance"]))
        ],
    )
    yield "\nIn the calmest condition, with other stocks or another boundary of a true decline:\n"
    yield from table_lines(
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
    yield "\nEvery condition is in the views latest.indicator_study_auc, _rates, _best and _sensitivity."


def _choice(row: Row) -> str:
    rates = f"{row['false_positive_rate']:.0%} / {row['false_negative_rate']:.0%}"
    return f"#{row['indicator']} at {row['threshold']:.0%}: {rates}"
