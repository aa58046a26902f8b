"""How the outlook, the status and the risks have fared on a run's own earlier years, in plain words."""

from collections.abc import Iterator
from itertools import groupby

from viability._base.rows import Row
from viability._base.text import counted
from viability.store.statements import Connection, rows, value

FEWEST_CASES = 30
_FEWEST_UNITS = 5
_FEWEST_OF_A_STATUS = 10
_Record = dict[tuple[str, str], Row]


def track_record_sentences(connection: Connection, run_id: int) -> dict[str, str]:
    """How the outlook, status and risk have fared: a paragraph under each of those keys."""
    record = _record(connection, run_id)
    if record or value(connection, "track_record.has_outlook", run_id=run_id):
        return _sentences(record)
    again = "Assess again to get one."
    return {
        "outlook": f"This run is from a version that made no outlook. {again}",
        "status": f"The status is the past trend, not a forecast. This run has no track record of it. {again}",
        "risk": f"The risk assumes that the past trend goes on. This run has no track record of it. {again}",
    }


def backtest_sentences(connection: Connection, run_id: int) -> list[str]:
    """A paragraph for each claim. Empty where a backtest scored none."""
    if not (record := _record(connection, run_id)):
        return []
    outlook, status, risk = _sentences(record).values()
    others = outlook, _chances(record, "stocks"), _groups(record), _projection(record), status, risk
    return [text for text in (*_quasi_extinction(connection, run_id), _of_review(record), *others) if text]


def _quasi_extinction(connection: Connection, run_id: int) -> Iterator[str]:
    for years, found in groupby(
        rows(connection, "track_record.quasi_extinction", run_id=run_id), lambda row: row["horizon_years"]
    ):
        ours, classic = found
        event = f"quasi-extinction within {years} years"
        if ours["n_cases"] < FEWEST_CASES or ours["n_units"] < _FEWEST_UNITS:
            yield _too_few(ours, f"how the risk of {event} has fared")
            continue
        happened = round(ours["observed_share"] * ours["n_cases"])
        yield (
            f"Among populations not yet there, {event} (four years running at {ours['threshold']:g} fish or fewer) "
            f"happened in {happened:,} of {_basis(ours, 'population')}. The review's risk, by gompertz with a "
            f"prior learned from these counts up to each year, {_scored(ours)}; Dennis-Holmes {_scored(classic)}. "
            "A lower Brier score and a higher AUC are better."
        )


def _scored(row: Row) -> str:
    auc = "" if row["auc"] is None else f", AUC {row['auc']:.2f}"
    return f"expected {row['expected_share'] * row['n_cases']:,.0f} (Brier score {row['brier']:.3f}{auc})"


def _record(connection: Connection, run_id: int) -> _Record:
    return {(row["claim"], row["subset"]): row for row in rows(connection, "track_record.of_run", run_id=run_id)}


def _sentences(record: _Record) -> dict[str, str]:
    return {"outlook": _outlook(record), "status": _status(record), "risk": _risk(record)}


def _enough(record: _Record, claim: str, subset: str) -> Row | None:
    row = record.get((claim, subset))
    return row if row and row["n_cases"] >= FEWEST_CASES and row["n_units"] >= _FEWEST_UNITS else None


def _too_few(row: Row | None, question: str) -> str:
    found = f"{counted(row['n_cases'], 'case')} from {counted(row['n_units'], 'stock')}" if row else "none"
    return (
        f"These counts hold too few earlier cases to tell {question}: {found}, "
        f"where {FEWEST_CASES} from {_FEWEST_UNITS} stocks are needed."
    )


def _basis(row: Row, unit: str = "stock") -> str:
    first, last = row["first_origin_year"], row["last_origin_year"]
    years = f"{first} alone" if first == last else f"{row['n_origins']} years between {first} and {last}"
    sample = "a sample of " if row["is_sample"] else ""
    return f"{counted(row['n_cases'], 'case')}: {sample}{counted(row['n_units'], unit)}, starting in {years}"


def _coverage(row: Row, unit: str) -> str:
    low, high, held = row["lowest_origin_share"], row["highest_origin_share"], row["observed_share"]
    spread = f" By starting year it held {low:.0%} to {high:.0%}." if low != high else ""
    verdict = (
        " So it has been too narrow here." if held < 0.82 else (" So it has been too wide here." if held > 0.98 else "")
    )
    text = (
        f"90% range held {held:.0%} of the generation means {row['horizon_years']} years later, and "
        f"{row['share_below_range']:.0%} fell below it ({_basis(row, unit)}).{verdict}{spread}"
    )
    if row["no_change_miss"] > 0:
        excess = row["miss"] / row["no_change_miss"] - 1
        size = (
            "about as much as" if abs(excess) < 0.02 else f"{abs(excess):.0%} {'more' if excess > 0 else 'less'} than"
        )
        text += f" Its median missed by {size} assuming no change did."
    return text


def _auc_words(row: Row | None, what: str) -> str:
    if row is None or (auc := row["auc"]) is None:
        return ""
    skill = "did not tell" if auc < 0.55 else "barely told" if auc < 0.7 else "helped to tell"
    return f" It {skill} {what} (AUC {auc:.2f}, where 0.5 is guessing and 1 is perfect)."


def _outlook(record: _Record) -> str:
    if not (row := _enough(record, "outlook_range", "stocks")):
        return _too_few(record.get(("outlook_range", "stocks")), "how well the outlook's range holds")
    halving = _auc_words(record.get(("outlook_halving", "stocks")), "which stocks would halve")
    return f"On earlier years of these counts, the outlook's {_coverage(row, 'stock')}{halving}"


def _of_review(record: _Record) -> str:
    if not (row := _enough(record, "outlook_range", "populations")):
        return ""
    return f"For the review's outlook, the {_coverage(row, 'population')} The scores that follow are of the evidence."


def _groups(record: _Record) -> str:
    if not (row := _enough(record, "outlook_range", "groups")):
        return ""
    halving = _auc_words(record.get(("outlook_halving", "groups")), "which groups would halve")
    return f"For the summed counts of groups, the {_coverage(row, 'group')}{halving}"


def _projection(record: _Record) -> str:
    if not (row := _enough(record, "projection_range", "stocks")):
        return _too_few(record.get(("projection_range", "stocks")), "how well the stock-recruit projection holds")
    halving = record["projection_halving", "stocks"]
    return (
        f"For stocks with few or no known hatchery spawners, the stock-recruit projection's {_coverage(row, 'stock')} "
        f"Of halvings it {_tally(halving)}.{_auc_words(halving, 'which')}"
    )


def _tally(row: Row) -> str:
    expected, observed = (row[name] * row["n_cases"] for name in ("expected_share", "observed_share"))
    return f"expected {expected:,.0f}, and {observed:,.0f} happened"


def _chances(record: _Record, subset: str) -> str:
    parts = []
    for claim in ("outlook_under_threshold", "outlook_under_target"):
        if row := _enough(record, claim, subset):
            limit = f"{row['threshold']:g} fish" if row["threshold"] else "its target"
            parts.append(
                f"Of falls to under {limit}, in {counted(row['n_cases'], 'case')} of a stock not yet under it, "
                f"the outlook {_tally(row)}.{_auc_words(row, 'which')}"
            )
    return " ".join(parts)


def _status(record: _Record) -> str:
    opening = "The status is the past trend, not a forecast."
    if not (every := _enough(record, "status", "all")):
        return f"{opening} {_too_few(record.get(('status', 'all')), 'what has followed it')}"
    shares = [
        f'{row["observed_share"]:.0%} of the {row["n_cases"]:,} called "{status}"'
        for status in ("declining", "growing")
        if (row := record.get(("status", status))) and row["n_cases"] >= _FEWEST_OF_A_STATUS
    ]
    among = f"for {', for '.join(shares)}, and " if shares else ""
    return (
        f"{opening} On earlier years of these counts, the generation mean was lower {every['horizon_years']} years "
        f"later {among}for {every['observed_share']:.0%} of all ({_basis(every)})."
    )


def _risk(record: _Record) -> str:
    opening = "The risk assumes that the past trend goes on."
    if not (row := _enough(record, "decline_risk", "stocks")):
        return f"{opening} {_too_few(record.get(('decline_risk', 'stocks')), 'how it has fared')}"
    return (
        f"{opening} Of {100 * (1 - row['threshold']):g}% declines within {row['horizon_years']} years, on earlier "
        f"years of these counts, it {_tally(row)} ({_basis(row)}).{_auc_words(row, 'which stocks would fall')} "
        "Stocks that stopped being counted are not among the cases."
    )
