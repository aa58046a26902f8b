"""The Wild Salmon Policy's rapid statuses, arranged and worded for the report and the terminal."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from viability._base.rows import Row
from viability._base.text import indented_table, listed, percent, wrapped
from viability.report.evidence.conclusions import StatusRow
from viability.report.evidence.stock_lookup import full_name
from viability.store.statements import Connection, rows

_WORST_FIRST = ("Red", "Amber", "Green", "DD")
_YEARS_SHOWN = 30
_CLOSE_CALL = 0.8
METRICS = {
    "Relative abundance": ("relative_abundance", "relative_colour", "{:,.0f}"),
    "Absolute abundance": ("absolute_abundance", "absolute_colour", "{:,.0f}"),
    "Long-term trend": ("long_term_trend", "long_term_colour", "{:,.0f}%"),
    "Percent change": ("percent_change", "change_colour", "{:+,.0f}%"),
}


@dataclass(frozen=True)
class Timeline:
    """One stock's rows, by year."""

    years: dict[int, Row]

    @property
    def last(self) -> Row:
        return self.years[max(self.years)]

    @property
    def last_known(self) -> Row | None:
        return next((row for row in reversed(self.years.values()) if row["status"] != "DD"), None)

    @property
    def close_to(self) -> str | None:
        """In a close call, the likeliest other colour."""
        status = self.last["status"]
        shares = {colour: self.last[f"p_{colour.lower()}"] for colour in _WORST_FIRST[:3]}
        if status == "DD" or shares.pop(status) >= _CLOSE_CALL:
            return None
        return max(shares, key=shares.__getitem__)

    @property
    def headline(self) -> str:
        last, known = self.last, self.last_known
        if last["status"] != "DD":
            return f"{last['status']} in {last['year']}, with {last['confidence'].lower()} confidence"
        return f"Data deficient in {last['year']}" + (f"; it was {known['status']} in {known['year']}" if known else "")

    @property
    def chances(self) -> str:
        shares = {colour: self.last[f"p_{colour.lower()}"] for colour in _WORST_FIRST[:3]}
        return ", ".join(f"{colour} {percent(share)}" for colour, share in shares.items() if share is not None)

    @property
    def metrics(self) -> list[tuple[str, str, str | None]]:
        """The name, value and colour of each metric in the last year."""
        last = self.last
        found = {
            name: "not available" if last[column] is None else form.format(last[column])
            for name, (column, _, form) in METRICS.items()
        }
        if last["lower_benchmark"] is not None:
            source = last["benchmark_source"].replace("_", " ")
            found["Relative abundance"] += (
                f" (benchmarks {last['lower_benchmark']:,.0f} and {last['upper_benchmark']:,.0f}, {source})"
            )
        return [(name, text, last[METRICS[name][1]]) for name, text in found.items()]


def timelines(connection: Connection, run: Row, settings: Row, stock_id: int | None = None) -> dict[int, Timeline]:
    """Each stock's yearly rapid statuses, by stock_id, with the worst last status first."""
    if not (wanted := settings.get("wsp")) or not (wanted["units"] or wanted["all_stocks"]):
        return {}
    found: defaultdict[int, Timeline] = defaultdict(lambda: Timeline({}))
    for row in rows(connection, "rapid_status.years", run_id=run["run_id"], stock_id=stock_id):
        found[row["stock_id"]].years[row["year"]] = row
    return dict(sorted(found.items(), key=lambda item: _WORST_FIRST.index(item[1].last["status"])))


def _shown_years(found: Iterable[Timeline]) -> range:
    years = [year for each in found for year in each.years]
    return range(max(min(years), max(years) - _YEARS_SHOWN + 1), max(years) + 1)


def _tally(found: list[Timeline]) -> str:
    numbers, years = Counter(each.last["status"] for each in found), sorted({each.last["year"] for each in found})
    parts = [f"{numbers[name]:,} {name.replace('DD', 'data deficient')}" for name in _WORST_FIRST if numbers[name]]
    when = f"each stock's last year ({years[0]}-{years[-1]})" if years[1:] else years[0]
    lapsed = [known["status"] for each in found if each.last["status"] == "DD" and (known := each.last_known)]
    were_red = f" ({lapsed.count('Red'):,} of them Red when last known)" if "Red" in lapsed else ""
    return f"Wild Salmon Policy rapid status in {when}: {', '.join(parts)}{were_red}"


def _assumed(settings: Row) -> str:
    wanted = settings["wsp"]
    return (
        f"The chances assume a CV of {wanted['count_cv'] * 100:g}% for counts that state none, and of "
        f"{wanted['benchmark_cv'] * 100:g}% for given benchmarks. They leave out any bias that lasts for years."
    )


def rapid_contents(connection: Connection, run: Row, settings: Row, stocks: Sequence[StatusRow]) -> Row | None:
    shown = {stock["stock_id"] for stock in stocks}
    found = {key: each for key, each in timelines(connection, run, settings).items() if key in shown}
    if not found:
        return None
    covered = {stock["survey_of"] or stock["stock_id"] for stock in stocks if stock["stock_id"] in found}
    return {
        "timelines": found,
        "years": _shown_years(found.values()),
        "tally": _tally(list(found.values())),
        "assumed": _assumed(settings),
        "metrics": METRICS,
        "close_call": _CLOSE_CALL,
        "n_without": len({stock["survey_of"] or stock["stock_id"] for stock in stocks} - covered),
        "n_fitted": sum(each.last["benchmark_source"] not in (None, "given") for each in found.values()),
    }


def summary_lines(connection: Connection, run: Row, settings: Row) -> Iterator[str]:
    if found := list(timelines(connection, run, settings).values()):
        yield ""
        yield from wrapped(f"{_tally(found)}. Its rules are not those of the concerns above.")
        if red := [full_name(each.last) for each in found if each.last["status"] == "Red"]:
            yield from wrapped(f"Red: {listed(red, _YEARS_SHOWN, '; ')}.", 2)


def rapid_lines(connection: Connection, run: Row, settings: Row, stock_id: int) -> Iterator[str]:
    for timeline in timelines(connection, run, settings, stock_id).values():
        last, years = timeline.last, _shown_years([timeline])
        yield from ("", f"Wild Salmon Policy rapid status: {timeline.headline} (node {last['node']})")
        yield from wrapped(" ".join(filter(None, [last["path"], last["note"]])), 2)
        if timeline.chances:
            yield from wrapped(f"Chances: {timeline.chances}. {_assumed(settings)}", 2)
        yield from indented_table(("metric", "value", "own colour"), timeline.metrics)
        letters = (
            timeline.years[year]["status"].replace("DD", "?")[0] if year in timeline.years else " " for year in years
        )
        yield f"  {years[0]} {''.join(letters)} {years[-1]} (Red, Amber, Green; ? is data deficient)"
