"""A stock's three answers in plain words, and how stocks are ranked and tallied, for the terminal and the report alike.

Runs of format 7 have only the past trend.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

from viability._base.flags import Flag, flags_in
from viability._base.rows import Row
from viability._base.text import (
    change_with_interval,
    fish,
    percent,
    roughly,
    sentence,
    share_of,
    signed_change,
    signed_range,
)
from viability.model.formats import years_words
from viability.report.evidence.conclusions import StatusRow, VerdictRow

STATUSES = ("no_recent_fish", "declining", "uncertain", "growing", "unclassified")


class Answer(NamedTuple):
    question: str
    text: str
    warning: str
    """What must be read with it, or nothing."""


def three_answers(stock: StatusRow, settings: Row) -> list[Answer]:
    concern = f"Of concern: {stock['concern_reason']}." if stock["is_concern"] else ""
    caution = f"Caution: {stock['caution']}." if stock["caution"] else ""
    past = [_change(stock, settings), _trend(stock)]
    return [
        Answer("Where it stands", _standing(stock), concern),
        Answer("What has happened", " ".join(filter(None, past)), caution),
        Answer("What may come", _outlook(stock, settings), ""),
    ]


def individuals(stock: StatusRow) -> str:
    return "fish" if stock["is_salmon"] else "individuals"


def _amount(number: str, stock: StatusRow) -> str:
    return f"{number} on its index" if stock["count_type"] == "index" else f"{number} {individuals(stock)}"


def _known(numbers: Iterable[float | None]) -> list[float]:
    return [number for number in numbers if number is not None]


def _standing(stock: StatusRow) -> str:
    if stock["last_year"] is None:
        return "It has no counts."
    mean, wild = stock["recent_abundance"], stock["recent_wild_abundance"]
    old = f" These are old data: it has no count after {stock['last_year']}." if stock["is_stale"] else ""
    if mean is None:
        return f"The last count was {_amount(fish(stock['last_count']), stock)}, in {stock['last_year']}.{old}"
    text = f"In {years_words(stock['recent_start_year'], stock['last_year'])} it averaged {_amount(fish(mean), stock)}"
    if flags_in(stock["flags"]) & Flag.WILD_FISH_ONLY:
        text += " (only the wild-born are counted)"
    elif wild is not None:
        text += " (all wild-born)" if 0 < mean <= wild else f" ({fish(wild)} wild-born)"
    shares = []
    if (share := stock["share_of_baseline"]) is not None:
        years = years_words(stock["baseline_start_year"], stock["baseline_end_year"])
        of_wild = stock["wild_share_of_baseline"]
        aside = "" if of_wild is None or share_of(of_wild) == share_of(share) else f" (wild-born: {share_of(of_wild)})"
        shares.append(f"{share_of(share)} of its {years} baseline of {fish(stock['baseline_abundance'])}{aside}")
    if stock["share_of_target"] is not None:
        basis = "" if wild is None else ", counting the wild-born"
        shares.append(f"{share_of(stock['share_of_target'])} of its target of {fish(stock['recovery_target'])}{basis}")
    text += f", which is {' and '.join(shares)}." if shares else "."
    return text + (" It has no baseline to set that against." if share is None else "") + old


def change_range(row: StatusRow | Row) -> str:
    return signed_range(row["change_low"], row["change_high"])


def _change(stock: StatusRow, settings: Row) -> str:
    note = stock["change_note"]
    if stock["change"] is None:
        return f"Its change cannot be measured, as {note}." if note else ""
    text = f"From {stock['change_start_year']} to {stock['last_year']} it changed by {signed_change(stock['change'])}"
    if interval := change_range(stock):
        doubt = ", so it may have risen or fallen" if stock["change_low"] < 0 < stock["change_high"] else ""
        text += f" ({100 * settings['confidence']:g}% interval {interval}{doubt})"
    if stock["wild_change"] is not None and signed_change(stock["wild_change"]) != signed_change(stock["change"]):
        of_wild = change_with_interval(stock["wild_change"], stock["wild_change_low"], stock["wild_change_high"])
        text += f", and the wild-born by {of_wild}"
    return f"{text}. {sentence(note)}".rstrip()


def _trend(stock: StatusRow) -> str:
    if stock["lambda_median"] is None:
        return f"It has no past trend, as {stock['reason']}." if stock["reason"] else "It has no past trend."
    growth = f"{stock['lambda_median']:.2f} a year ({stock['lambda_low']:.2f} to {stock['lambda_high']:.2f})"
    doubt = ", which is not plain good news" if is_doubtful_growth(stock) else ""
    years = years_words(stock["start_year"], stock["end_year"])
    return f"Its past trend, over {years}, was {stock['status']}{doubt}: a growth factor of {growth}."


def _outlook(stock: StatusRow, settings: Row) -> str:
    note = stock["outlook_note"]
    if stock["outlook_median"] is None:
        return sentence(note) or "This run has no outlook for it."
    text = (
        f"For the generation ending in {stock['outlook_year']}, the 90% range of its mean is "
        f"{_amount(outlook_range(stock), stock)} (median {_forecast_words(stock['outlook_median'], stock)})"
    )
    few = f"{fish(settings['risk']['quasi_extinction_threshold'])} {individuals(stock)}"
    limits = {few: stock["outlook_p_under_threshold"], "its target": stock["outlook_p_under_target"]}
    chances = [f"under {limit} is {percent(chance)}" for limit, chance in limits.items() if chance is not None]
    text += f"; the chance that it is {', and '.join(chances)}." if chances else "."
    return f"{text} {sentence(note)}".rstrip()


def _forecast_words(number: float, row: StatusRow | Row) -> str:
    return "<1" if number < 1 and row.get("count_type") != "index" else roughly(number)


def outlook_range(row: StatusRow | Row) -> str:
    ends = [_forecast_words(end, row) for end in _known((row["outlook_low"], row["outlook_high"]))]
    return " to ".join(dict.fromkeys(ends))


def is_doubtful_growth(stock: StatusRow) -> bool:
    return stock["status"] == "growing" and bool(stock["caution"] or stock["is_concern"])


def verdict_words(verdict: VerdictRow) -> str:
    """The verdict, marked where its alternatives disagree or a break in the counts could explain it."""
    words = [verdict["verdict"]]
    if verdict.get("is_outvoted"):
        words = ["not met by the vote, though its value passes"]
    elif verdict["is_robust"] is False and verdict["verdict"] != "undetermined":
        words.append("not robust")
    if verdict["is_in_doubt"]:
        words.append("in doubt")
    return ", ".join(words)


def lowest_share(stock: StatusRow) -> float | None:
    """The lesser of its total and wild-born shares of the baseline."""
    return min(_known((stock["share_of_baseline"], stock["wild_share_of_baseline"])), default=None)


def urgency(stock: StatusRow) -> tuple[bool | float, ...]:
    """A sort key that puts the worst stock first, as the query worst_stocks does."""
    left = lowest_share(stock)
    if left is None:
        left = math.inf if stock["change"] is None else 1 + stock["change"]
    return (
        stock["status"] != "no_recent_fish",
        not stock["is_concern"],
        stock["last_count"] != 0,
        left,
        stock["status"] != "declining",
        math.inf if stock["decline_risk"] is None else -stock["decline_risk"],
    )


@dataclass(frozen=True)
class Tally:
    """Numbers of stocks, in which two series of the same fish count once."""

    stocks: int
    repeats: int
    noun: str
    statuses: Counter[str]
    of_concern: int
    other_declining: int
    """Declining, and not of concern."""
    doubtful_growth: int
    median_share: float | None
    """Of the baseline, in all or wild-born, whichever is less."""
    with_baseline: int
    under_half: int
    with_target: int
    under_target: int
    with_change: int
    fell: int
    rose: int
    with_outlook: int
    with_chance: int
    likely_under: int


def tally_of(series: Sequence[StatusRow]) -> Tally:
    present = {stock["stock_id"] for stock in series}
    stocks = [stock for stock in series if stock["same_fish_as"] not in present]
    shares = _known(map(lowest_share, stocks))
    of_baseline = _known(stock["share_of_baseline"] for stock in stocks)
    of_target = _known(stock["share_of_target"] for stock in stocks)
    chances = _known(stock["outlook_p_under_threshold"] for stock in stocks)
    return Tally(
        stocks=len(stocks),
        repeats=len(series) - len(stocks),
        noun=individuals(max(series, key=lambda stock: bool(stock["is_salmon"]))),
        statuses=Counter(stock["status"] for stock in stocks),
        of_concern=sum(stock["is_concern"] for stock in stocks),
        other_declining=sum(stock["status"] == "declining" and not stock["is_concern"] for stock in stocks),
        doubtful_growth=sum(map(is_doubtful_growth, stocks)),
        median_share=median(shares) if shares else None,
        with_baseline=len(of_baseline),
        under_half=sum(share < 0.5 for share in of_baseline),
        with_target=len(of_target),
        under_target=sum(share < 1 for share in of_target),
        with_change=sum(stock["change"] is not None for stock in stocks),
        fell=sum(high < 0 for high in _known(stock["change_high"] for stock in stocks)),
        rose=sum(low > 0 for low in _known(stock["change_low"] for stock in stocks)),
        with_outlook=sum(stock["outlook_median"] is not None for stock in stocks),
        with_chance=len(chances),
        likely_under=sum(chance >= 0.25 for chance in chances),
    )


def repeats_note(tally: Tally) -> str:
    if not tally.repeats:
        return ""
    return (
        f"Series of the same {tally.noun} count once, "
        f"which leaves {tally.repeats:,} of {tally.stocks + tally.repeats:,} out."
    )
