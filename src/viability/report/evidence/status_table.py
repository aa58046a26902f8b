"""A run's answers as a table by ESU, two lines to a stock, that fits a terminal."""

import json
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import groupby

from viability._base import text
from viability._base.flags import Trait, each_flag, flags_in, flags_with
from viability._base.rows import Row
from viability._base.text import or_blank
from viability.report.evidence import status_words
from viability.report.evidence.conclusions import StatusRow, status_rows
from viability.report.evidence.populations import without_surveys
from viability.report.evidence.rapid_status import summary_lines
from viability.report.evidence.track_record import track_record_sentences
from viability.store.statements import Connection

_Cell = tuple[str, str]
_NARROWEST_NAME = 20


def status_lines(connection: Connection, run: Row) -> Iterator[str]:
    settings, series = json.loads(run["settings"]), status_rows(connection, run["run_id"])
    stocks, n_surveys = without_surveys(series), Counter(stock["survey_of"] for stock in series)
    label = f" ({run['label']})" if run["label"] else ""
    method, window = settings["status"]["method"], stocks[0]["window_name"]
    yield from text.wrapped(f"Run {run['run_id']}{label}: past trends by {method} on the {window} window")
    has_answers = any(stock["recent_abundance"] is not None for stock in stocks)
    columns = _columns(has_answers, settings)
    names = {stock["stock_id"]: _name(stock) for stock in stocks}
    notes = {stock["stock_id"]: list(_notes(stock, names, n_surveys[stock["stock_id"]])) for stock in stocks}
    for esu, members in groupby(stocks, key=lambda stock: stock["esu"]):
        yield ""
        yield from text.wrapped(esu or "No ESU")
        yield from _table(sorted(members, key=status_words.urgency), columns, notes)
    yield ""
    for paragraph in _key(stocks, has_answers, settings, track_record_sentences(connection, run["run_id"])):
        yield from text.wrapped(paragraph)
    yield ""
    yield from text.wrapped(_summary(status_words.tally_of(stocks)))
    yield from summary_lines(connection, run, settings)


def _name(stock: StatusRow) -> str:
    return text.printable(text.stock_label(stock["stock"], stock["run_timing"]))


def _columns(has_answers: bool, settings: Row) -> dict[_Cell, Callable[[StatusRow], _Cell]]:
    """Each column's two headings, and what writes its two lines."""
    trend, risk = {("Past trend", "lambda"): _trend}, {("Classic risk", "interval"): _risk}
    if not has_answers:
        return {**trend, ("P(<1)", ""): _chance, ("Wild-only lambda", "pooled lambda"): _other_growth, **risk}
    return {
        ("Mean", "wild"): lambda s: (
            or_blank(text.fish, s["recent_abundance"]),
            or_blank(text.fish, s["recent_wild_abundance"]),
        ),
        ("Baseline", "target"): lambda s: (
            or_blank(text.share_of, s["share_of_baseline"]),
            or_blank(text.share_of, s["share_of_target"]),
        ),
        ("Change", "interval"): lambda s: (or_blank(text.signed_change, s["change"]), status_words.change_range(s)),
        **trend,
        ("Outlook", f"P(<{settings['risk']['quasi_extinction_threshold']:g}), target"): _outlook,
        **risk,
    }


def _trend(stock: StatusRow) -> _Cell:
    if stock["lambda_median"] is None:
        is_unseen = stock["status"] == "no_recent_fish" and not stock["is_salmon"]
        return "none seen lately" if is_unseen else stock["status"].replace("_", " "), ""
    status = stock["status"] + ("?" if status_words.is_doubtful_growth(stock) else "")
    growth = text.with_interval(stock["lambda_median"], stock["lambda_low"], stock["lambda_high"])
    return f"{status} {stock['start_year']}-{stock['end_year']}", growth


def _outlook(stock: StatusRow) -> _Cell:
    few = or_blank(text.percent, stock["outlook_p_under_threshold"])
    short = or_blank(text.percent, stock["outlook_p_under_target"])
    return status_words.outlook_range(stock), f"{few or '-'}, {short}" if short else few


def _risk(stock: StatusRow) -> _Cell:
    ends = stock["decline_risk_low"], stock["decline_risk_high"]
    words = text.risk_with_interval(stock["decline_risk"], *ends, stock["flags"])
    risk, _, interval = words.removesuffix(")").replace(" from ", " (").partition(" (")
    return risk, interval


def _chance(stock: StatusRow) -> _Cell:
    chance = or_blank(text.percent, stock["p_declining"])
    is_close = stock["status"] == "uncertain" and chance in ("80%", "20%")  # just short of the usual limits
    return f"{stock['p_declining']:.1%}" if is_close else chance, ""


def _other_growth(stock: StatusRow) -> _Cell:
    pooled = text.with_interval(stock["pooled_lambda_median"], stock["pooled_lambda_low"], stock["pooled_lambda_high"])
    return text.hatchery_range(stock["lambda_hatchery_20"], stock["lambda_hatchery_80"]), pooled


def _table(
    stocks: list[StatusRow], columns: dict[_Cell, Callable[[StatusRow], _Cell]], notes: dict[int, list[str]]
) -> Iterator[str]:
    body = [[write(stock) for write in columns.values()] for stock in stocks]
    widths = [max(len(line) for cell in column for line in cell) for column in zip(columns, *body, strict=True)]
    room = max(text.TERMINAL_WIDTH - sum(widths) - 2 * len(widths), _NARROWEST_NAME)

    def lines(first: _Cell, cells: list[_Cell]) -> Iterator[str]:
        for place, start in enumerate(first):
            rest = "  ".join(cell[place].ljust(width) for cell, width in zip(cells, widths, strict=True))
            if len(start) > room:
                yield from text.wrapped(start.lstrip(), len(start) - len(start.lstrip()))
                start = ""
            if line := f"{start:{room}}  {rest}".rstrip():
                yield line

    yield from lines(("  Stock", "    last count"), list(columns))
    yield "  " + "  ".join("-" * width for width in (room - 2, *widths))
    for stock, cells in zip(stocks, body, strict=True):
        last = "" if stock["last_year"] is None else f"    {text.fish(stock['last_count'])} in {stock['last_year']}"
        yield from lines((("! " if stock["is_concern"] else "  ") + _name(stock), last), cells)
        yield from text.wrapped(" ".join(map(text.sentence, notes[stock["stock_id"]])), 6)


def _notes(stock: StatusRow, names: dict[int, str], n_surveys: int) -> Iterator[str]:
    if stock["concern_reason"]:
        yield f"concern: {stock['concern_reason']}"
    if stock["caution"]:
        yield f"caution: {stock['caution']}"
    if start := stock["change_start_note"]:
        yield start
    if stock["may_fall_further"]:
        yield "heed the outlook's low end"
    if stock["same_fish_as"] in names:
        yield f"the same {status_words.individuals(stock)} as {names[stock['same_fish_as']]}"
    if n_surveys:
        yield f"a population of {n_surveys} surveys"
    if stock["count_type"] == "index":
        yield "an index"
    if stock["is_stale"]:
        yield "stale"
    wild, counted = stock["lambda_hatchery_80"], stock["lambda_median"]
    is_masked = wild is not None and counted is not None and wild < 0.995 <= counted
    if is_masked and stock["recent_abundance"] is not None:  # older runs have a column for it
        yield f"wild-only lambda {_other_growth(stock)[0]}"
    if stock["is_fallback"]:
        yield f"fallback: {stock['method']}"
    elif stock["status"] == "unclassified" and stock["reason"]:
        yield stock["reason"]
    if stock["method"]:
        yield from (flag.brief for flag in each_flag(flags_in(stock["flags"]) & flags_with(Trait.IN_STATUS_TABLE)))


def _key(stocks: list[StatusRow], has_answers: bool, settings: Row, record: Row) -> Iterator[str]:
    level, first = f"{100 * settings['confidence']:g}%", stocks[0]
    if has_answers:
        yield (
            "Where it stands: Mean is that of the last generation's counts, and below it of the wild-born. "
            "Baseline and target give it as a share of each. ! marks a concern, whatever the trend."
        )
        yield f"What has happened: Change is over the longer of 10 years and 3 generations. Intervals are {level}."
    else:
        yield f"This run stored no standing, change or outlook; `viability assess` gives them. Intervals are {level}."
    yield "Lambda is the median yearly growth factor, and growing? marks growth with a concern or a caution."
    yield record["status"]
    if any(stock["lambda_hatchery_80"] is not None for stock in stocks):
        yield "Wild-only lambda is without hatchery input, if hatchery fish breed 20% to 80% as well as wild ones."
    if has_answers:
        basis = (
            ", hatchery fish included," if any(stock["recent_wild_abundance"] is not None for stock in stocks) else ""
        )
        yield (
            f"What may come: Outlook is the 90% range of the generation mean{basis} ten years after the last count. "
            f"Below it is the chance of being under {settings['risk']['quasi_extinction_threshold']:g}, then under the "
            f"target. It leans to no change, so it understates a fall that goes on. {record['outlook']}"
        )
    yield (
        f"Classic risk is the chance of a {100 * (1 - first['decline_threshold']):g}% decline within "
        f"{first['decline_horizon_years']} years. {record['risk']}"
    )


def _summary(tally: status_words.Tally) -> str:
    trends = ", ".join(f"{tally.statuses[s]} {s.replace('_', ' ')}" for s in status_words.STATUSES if tally.statuses[s])
    doubt = f" Of those growing, {tally.doubtful_growth} with a concern or a caution." if tally.doubtful_growth else ""
    stocks = text.counted(tally.stocks, "stock")
    repeats = status_words.repeats_note(tally)
    return f"{stocks}: {tally.of_concern} of concern (!). Past trends: {trends}.{doubt} {repeats}"
