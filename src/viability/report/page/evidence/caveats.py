"""What many pages would repeat. The about page says each once, and the others link to it."""

from collections import Counter
from collections.abc import Iterable, Sequence

from viability._base.flags import Flag, each_flag, flags_in
from viability._base.rows import Row
from viability.report.page.evidence.stock import PageStock

_FEWEST_TO_SHARE = 3


def flags_of(found: Iterable[Row | PageStock]) -> tuple[Flag, ...]:
    return each_flag(flags_in(*(row["flags"] for row in found)))


def flag_label(flag: Flag) -> str:
    return flag.brief or flag.code.replace("_", " ")


def shared_flags(found: Sequence[Row]) -> list[Flag]:
    return [flag for flag in flags_of(found) if all(flag & flags_in(row["flags"]) for row in found)]


def stock_flags(stock: PageStock) -> tuple[Flag, ...]:
    """The flags of a stock's status, data support, and its own method's risks and hatchery corrections."""
    if stock["status"] == "no_recent_fish":
        return ()
    corrected = [row for row in stock["estimates"] if row["hatchery_effectiveness"] is not None]
    own = [row for row in corrected if row["status"] == "ok"] + stock["risks"]
    return flags_of([stock, *stock["support"], *(row for row in own if row["method"] == stock["method"])])


def flags_in_use(series: Sequence[PageStock], esus: Sequence[Row]) -> list[Flag]:
    found = set(flags_of(row for esu in esus for part in ("groups", "outlooks", "joint_risks") for row in esu[part]))
    for stock in series:
        found.update(stock_flags(stock), results.caution_flags if (results := stock["stock_recruit"]) else ())
    return sorted(found, key=flag_label)


def verdict_notes(series: Sequence[PageStock]) -> dict[str, int]:
    """A number for each note that several stocks' verdicts share. A vote's note stays beside its ways."""
    tally = Counter(
        note
        for stock in series
        for note in dict.fromkeys(row["reason"] for row in stock["criteria"] if row["reason"] and not row["is_vote"])
    )
    return {note: place for place, (note, n) in enumerate(tally.most_common(), 1) if n >= _FEWEST_TO_SHARE}


def verdict_tally(verdicts: Sequence[Row]) -> dict[str, int]:
    """The number of verdicts under each heading. Each counts once, under the gravest that fits."""
    tally = dict.fromkeys(("bad news", "good but in doubt", "good but not robust", "good", "undetermined"), 0)
    for row in verdicts:
        if row["is_concern"] is not False:
            tally["bad news" if row["is_concern"] else "undetermined"] += 1
        elif row["is_in_doubt"]:
            tally["good but in doubt"] += 1
        else:
            tally["good but not robust" if row["is_robust"] is False else "good"] += 1
    return {heading: number for heading, number in tally.items() if number}
