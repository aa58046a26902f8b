"""A run's statuses as a table by ESU."""

import json
from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from viability._text import (
    counted,
    fish,
    hatchery_range,
    indented_table,
    percent,
    printable,
    risk_with_interval,
    stock_label,
    with_interval,
)
from viability.cli.output import print_rows
from viability.store.database import Database
from viability.store.runs import find_run
from viability.store.statements import Row, rows

_STATUSES = ("no_recent_fish", "declining", "uncertain", "growing", "unclassified")
_SHORT_FLAGS = {
    "process_variance_floored": "variance floored",
    "process_variance_zero": "variance zero",
    "zeros_left_out": "zeros left out",
    "provisional_counts": "provisional",
}


def print_status(database: Database, reference: str | None, style: str = "table") -> None:
    with database.reading() as connection:
        run = find_run(connection, reference, "assessment")
        stocks = rows(connection, "runs.status", run_id=run["run_id"])
        prior = rows(connection, "runs.prior", run_id=run["run_id"])
    if style == "table":
        print("\n".join(_lines(run, stocks, prior[0]["n_stocks"] if prior else None)))
    else:
        print_rows(list(stocks[0]), (list(stock.values()) for stock in stocks), style)


def _lines(run: Row, stocks: list[Row], n_pooled: int | None) -> Iterator[str]:
    settings, first = json.loads(run["settings"]), stocks[0]
    label = f" ({printable(run['label'])})" if run["label"] else ""
    yield f"Run {run['run_id']}{label}: {settings['status']['method']} on the {first['window_name']} window"
    columns = (
        "Stock",
        "Status",
        "Years",
        "Lambda",
        "Wild only",
        "P(<1)",
        "Risk",
        "Pooled lambda",
        "Last count",
        "Notes",
    )
    for esu, members in groupby(stocks, key=lambda stock: stock["esu"]):
        ordered = sorted(members, key=lambda stock: (not stock["is_concern"], _STATUSES.index(stock["status"])))
        yield ""
        yield printable(esu) or "No ESU"
        yield from indented_table(columns, list(map(_cells, ordered)))
    tally = Counter(stock["status"] for stock in stocks)
    yield ""
    yield f"Lambda is the median yearly growth factor, and ranges are {settings['confidence']:.0%} intervals."
    yield "Wild only is lambda without hatchery input, if hatchery fish breed 20% to 80% as well as wild ones."
    if n_pooled:
        yield f"Pooled lambda uses a prior learned from {n_pooled:,} stocks."
    elif n_pooled == 0:
        yield "Pooled lambda uses the default prior: there were too few stocks to learn from."
    decline = (1 - first["decline_threshold"]) * 100
    yield f"Risk is the chance of a {decline:g}% decline within {first['decline_horizon_years']} years."
    yield (
        f"{counted(len(stocks), 'stock')}: "
        + ", ".join(f"{tally[status]} {status.replace('_', ' ')}" for status in _STATUSES if tally[status])
        + f"; {sum(stock['is_concern'] for stock in stocks)} of concern (!) for their latest counts."
    )


def _cells(stock: Row) -> list[str]:
    chance = "" if stock["p_declining"] is None else percent(stock["p_declining"])
    if stock["status"] == "uncertain" and chance in ("80%", "20%"):  # just short of the usual limits
        chance = f"{stock['p_declining']:.1%}"
    return [
        ("! " if stock["is_concern"] else "  ") + stock_label(stock["stock"], stock["run_timing"]),
        stock["status"].replace("_", " "),
        f"{stock['start_year']}-{stock['end_year']}" if stock["n_years"] else "",
        with_interval(stock["lambda_median"], stock["lambda_low"], stock["lambda_high"]),
        hatchery_range(stock["lambda_hatchery_20"], stock["lambda_hatchery_80"]),
        chance,
        risk_with_interval(stock["decline_risk"], stock["decline_risk_low"], stock["decline_risk_high"]),
        with_interval(stock["pooled_lambda_median"], stock["pooled_lambda_low"], stock["pooled_lambda_high"]),
        "" if stock["last_year"] is None else f"{fish(stock['last_count'])} in {stock['last_year']}",
        "; ".join(_notes(stock)),
    ]


def _notes(stock: Row) -> Iterator[str]:
    if stock["concern_reason"]:
        yield stock["concern_reason"]
    if stock["is_fallback"]:
        yield f"fallback: {stock['method']}"
    elif stock["status"] == "unclassified":
        yield stock["reason"]
    if stock["is_stale"]:
        yield "stale"
    if stock["method"]:
        yield from (words for flag, words in _SHORT_FLAGS.items() if flag in stock["flags"].split(","))
