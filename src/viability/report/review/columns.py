"""The one list of columns from which the terminal, the page, the chapter and a dry run build their tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from statistics import mode
from typing import Any

from viability._base.text import in_series
from viability.model import formats
from viability.model.answers import ANSWERS, PopulationRow, is_not_shown
from viability.model.tables import GroupRow
from viability.report.review import words
from viability.report.review.decisions import no_counts_words
from viability.report.review.reading import Review
from viability.report.review.total_words import share_details


class Place(Enum):
    TERMINAL = auto()
    PAGE = auto()
    CHAPTER = auto()
    """Its tables of abundance and of groups."""
    TRENDS = auto()
    """The chapter's table of trends."""
    TRIAL = auto()


TERMINAL, PAGE, CHAPTER, TRENDS, TRIAL = Place


@dataclass(frozen=True)
class Column:
    name: str
    """The answer that it shows, and is sorted by."""
    titles: dict[Place, str]
    """Where it is shown, and under what heading."""
    text: Callable[["Table", Any], str]
    details: Callable[["Table", Any], list[str]] = lambda table, row: []
    """What the page adds in small type."""
    width: float = 1
    """In the chapter, relative to the others'."""
    is_number: bool = True


@dataclass(frozen=True)
class Table:
    """Some populations or some groups, as one place shows them."""

    place: Place
    review: Review
    rows: Sequence[Any]
    every: Sequence[Column]

    @cached_property
    def columns(self) -> list[Column]:
        """Those that this place has and some row fills, with any that it leads with first."""
        own = [each for each in self.every if self.place in each.titles]
        kept = _ALWAYS_ON_PAGE if self.place == PAGE else ()
        filled = [each for each in own if each.name in kept or any(self._fills(each, row) for row in self.rows)]
        leads = self.place in (TERMINAL, PAGE) and self.every is POPULATION_COLUMNS
        return sorted(filled, key=lambda each: leads and each.name not in _LEADING)

    def _fills(self, column: Column, row: Any) -> bool:
        return bool(column.text(self, row).strip() or (self.place == PAGE and column.details(self, row)))

    @property
    def titles(self) -> list[str]:
        known = {"confidence": 100 * self.review.settings["confidence"], "table": self}
        return [each.titles[self.place].format_map(known) for each in self.columns]

    def cells(self, row: Any) -> list[str]:
        return [each.text(self, row) for each in self.columns]

    @cached_property
    def has_goals(self) -> bool:
        return any(row["goal" if self.place == PAGE else "share_of_goal"] is not None for row in self.rows)

    @cached_property
    def outlook_year(self) -> int:
        return int(mode([row["outlook_year"] for row in self.rows if row["outlook_median"] is not None] or [0]))


def column_of(answer: str, title: str) -> Column:
    """An answer in every table, as the model formats it."""
    return Column(
        answer, dict.fromkeys((TERMINAL, PAGE, CHAPTER, TRIAL), title), lambda _, row: ANSWERS[answer].shown(row)
    )


def _basis(_: Table, row: PopulationRow) -> list[str]:
    if row["abundance"] is None:
        return []
    return ["index"] if row["basis"] == "index" else ["any origin"] * (row["basis"] == "total" and row["is_salmon"])


def _abundance(table: Table, row: PopulationRow) -> str:
    if text := formats.abundance_words(row):
        return _with(table, text, _basis(table, row))
    if table.place in (TERMINAL, TRIAL):
        return ""
    return "too few counts" if row["last_year"] else no_counts_words(table.review, row)


def _baseline(table: Table, row: PopulationRow) -> str:
    has_goal = row["share_of_goal"] is not None if table.place == CHAPTER else table.has_goals
    return "" if has_goal else formats.baseline_words(row)


def _rating(table: Table, row: PopulationRow) -> str:
    found = table.review.rating_of(row["population_id"])
    # What stands beside a rating would not fit a terminal, so it stands under its table.
    is_marked = found and words.rating_marks(found) and table.place == TERMINAL
    return f"{found['rating']}*" if found and is_marked else words.short_rating(found)


def _share_of_goal(table: Table, row: PopulationRow) -> str:
    text = formats.share_words(row["share_of_goal"])
    return f"{text} (in doubt)" if is_not_shown(row) and table.place != PAGE else text


def _of_goal(table: Table, row: PopulationRow) -> list[str]:
    goal = [f"goal\N{NO-BREAK SPACE}{_goal(table, row)}"] if row["goal"] else []
    return [*goal, "in doubt"] if is_not_shown(row) else goal


def _yearly(table: Table, trend: float | None) -> str:
    """A document gets a true minus sign: a line can break after a hyphen, and leave a fall looking like a rise."""
    text = formats.yearly_words(trend)
    return text.replace("-", "\N{MINUS SIGN}") if table.place in (CHAPTER, TRENDS) else text


def _label(table: Table, row: PopulationRow) -> str:
    if table.place == TRIAL:
        return f"{row['trend_label']} {formats.yearly_words(row['trend'])}".strip()
    if row["last_year"]:
        return row["trend_label"]
    return no_counts_words(table.review, row) if table.place == TERMINAL else ""


def _doubt(row: PopulationRow) -> list[str]:
    return ["a rise in doubt"] if row["trend_doubt"] else []


def _trend_years(table: Table, row: PopulationRow) -> str:
    last = words.end_year(table.review, row)
    return "" if row["trend"] is None else formats.years_words(row["trend_start_year"], last)


def _interval(table: Table, row: PopulationRow) -> str:
    return "" if row["trend"] is None else f"{_yearly(table, row['trend_low'])} to {_yearly(table, row['trend_high'])}"


def _outlook(table: Table, row: PopulationRow) -> str:
    text = formats.outlook_words(row)
    return f"{text} in {row['outlook_year']}" if text and row["outlook_year"] != table.outlook_year else text


def _concern(table: Table, row: PopulationRow) -> str:
    if table.place in (TERMINAL, PAGE):
        reasons = words.concerns_of(table.review, row)
        return in_series(reasons[:1] if table.place == TERMINAL else reasons)
    return "yes" if row["is_concern"] else "no" if row["last_year"] else ""


def _goal(_: Table, row: PopulationRow) -> str:
    return words.goal_words(row)


def _lacking(table: Table, group: GroupRow) -> list[str]:
    n_uncounted = sum(each["last_year"] is None for each in table.review.members_in(group))
    tallies = {"without counts": n_uncounted, "with old counts": group["n_stale"]}
    return [f"{number} {what}" for what, number in tallies.items() if number]


def _behind_share(_: Table, group: GroupRow) -> list[str]:
    covered = formats.coverage_words(group["n_with_share"] or None, group["n_populations"])
    return list(filter(None, [covered, f"{group['n_not_shown']:,} in doubt" if group["n_not_shown"] else ""]))


def _behind_trend(_: Table, group: GroupRow) -> list[str]:
    return list(filter(None, [formats.coverage_words(group["n_with_trend"] or None, group["n_populations"])]))


def _with(table: Table, text: str, details: list[str]) -> str:
    """The page has small type for these."""
    return f"{text} ({'; '.join(details)})" if details and table.place != PAGE else text


def _n_concern(table: Table, group: GroupRow) -> str:
    return f"{group['n_concern']:,}" + (f" of {group['n_populations']:,}" if table.place == TRIAL else "")


# fmt: off
POPULATION_COLUMNS = (
    Column("abundance", dict.fromkeys((TERMINAL, PAGE, CHAPTER, TRIAL), "Abundance"), _abundance, _basis, 1.15),
    Column("last_year", dict.fromkeys((CHAPTER, TRIAL), "Last count in"), lambda _, row: str(row["last_year"] or ""),
           width=0.7),
    Column("goal", {CHAPTER: "Goal"}, _goal, width=0.75),
    Column("share_of_goal", {TERMINAL: "Of goal", PAGE: "Of goal", CHAPTER: "Share of goal", TRIAL: "Of goal"},
           _share_of_goal, _of_goal, 0.75),
    Column("share_of_baseline", {TERMINAL: "Of baseline", PAGE: "Of baseline", CHAPTER: "Against baseline"}, _baseline,
           width=1.2),
    Column("rating", dict.fromkeys((TERMINAL, PAGE, CHAPTER), "Rating"), _rating, width=1.6, is_number=False),
    Column("trend", dict.fromkeys((TERMINAL, PAGE, TRENDS, TRIAL), "Trend"), _label,
           lambda table, row: [] if row["trend"] is None else [f"{_yearly(table, row['trend'])} a year", *_doubt(row)],
           1.45, False),
    Column("trend_start_year", {TRENDS: "Years"}, _trend_years, width=1.15, is_number=False),
    Column("trend", {TERMINAL: "A year", TRENDS: "A year"}, lambda table, row: _yearly(table, row["trend"]), width=0.9),
    Column("trend_low", {TRENDS: "{confidence:g}% interval"}, _interval, width=1.8),
    Column("risk_25", {TERMINAL: "Risk", PAGE: "25-year risk", TRENDS: "25-year risk", TRIAL: "Risk"},
           lambda _, row: formats.risk_words(row), width=0.8),
    Column("outlook_median", {TRENDS: "Outlook for {table.outlook_year}", TRIAL: "Outlook"}, _outlook, width=1.3),
    Column("is_concern", {TERMINAL: "Main concern", PAGE: "Concern", CHAPTER: "Of concern", TRIAL: "Concern"}, _concern,
           width=0.9, is_number=False),
)
GROUP_COLUMNS = (
    Column("rating", {CHAPTER: "Rating"},
           lambda table, row: words.short_rating(table.review.rating_of((row["esu"], row["mpg"]))),
           width=1.5, is_number=False),
    Column("n_populations", {PAGE: "Populations", CHAPTER: "Populations"}, lambda _, row: f"{row['n_populations']:,}",
           _lacking, 1.2),
    Column("n_concern", dict.fromkeys((PAGE, CHAPTER, TRIAL), "Of concern"),
           _n_concern, width=0.95),
    Column("n_quasi_extinct", {PAGE: "Nearly gone", CHAPTER: "Nearly gone"},
           lambda _, row: f"{row['n_quasi_extinct']:,}", width=0.8),
    Column("abundance", dict.fromkeys((PAGE, CHAPTER, TRIAL), "Total abundance"),
           lambda _, row: "" if row["abundance"] is None else formats.whole(row["abundance"]), width=1.15),
    Column("share_of_goal", dict.fromkeys((PAGE, CHAPTER, TRIAL), "Total against its goal"),
           lambda table, row: _with(table, formats.share_words(row["share_of_goal"]), share_details(row)),
           lambda _, row: share_details(row), 1.15),
    Column("median_share_of_goal", dict.fromkeys((PAGE, CHAPTER, TRIAL), "Median share of goal"),
           lambda table, row: _with(table, formats.share_words(row["median_share_of_goal"]), _behind_share(table, row)),
           _behind_share),
    Column("median_trend", {PAGE: "Median trend", CHAPTER: "Median trend a year"},
           lambda table, row: _with(table, _yearly(table, row["median_trend"]), _behind_trend(table, row)),
           _behind_trend),
)
# fmt: on
_LEADING = ("share_of_goal", "rating")
"""On a screen, the goal comes first."""
_ALWAYS_ON_PAGE = ("trend", "is_concern", "median_trend")


def population_table(place: Place, review: Review, rows: Sequence[PopulationRow]) -> Table:
    return Table(place, review, rows, POPULATION_COLUMNS)


def group_table(place: Place, review: Review, rows: Sequence[GroupRow]) -> Table:
    return Table(place, review, rows, GROUP_COLUMNS)
