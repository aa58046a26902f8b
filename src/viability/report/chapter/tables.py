"""The chapter's tables. Their figures are rounded by the review's own words."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby
from statistics import mode

from viability._base.text import fish, sentence
from viability.report.chapter.blocks import Column, Table
from viability.report.chapter.contents import Chapter, Esu
from viability.report.chapter.periods import mean_count, mean_wild_share, periods_of
from viability.report.review import words
from viability.report.review.reading import PlanResults, PopulationRow, Review, Subject
from viability.report.review.series import Series
from viability.report.review.summary import order_words

_Cells = dict[Column, Callable[[Series], str]]
_NAME = Column("Population", 2.3)


def _by_group(caption: str, esu: Esu, cells: _Cells, note: str = "") -> Iterator[Table]:
    """Without its empty rows and columns, and nothing if all are."""
    cells = {column: write for column, write in cells.items() if any(map(write, esu.series))}
    filled = [each for each in esu.series if any(write(each) for write in cells.values())]
    rows: list[Sequence[str] | str] = []
    for mpg, members in groupby(filled, lambda each: each.population["mpg"]):
        rows += [mpg or "In no group"] * any(each["mpg"] for each in esu.populations)
        rows += ([words.name_of(each.population), *(write(each) for write in cells.values())] for each in members)
    if rows:
        yield Table(f"{esu.name}: {caption}." if esu.name else sentence(caption), [_NAME, *cells], rows, note)


def _of_row(write: Callable[[PopulationRow], str]) -> Callable[[Series], str]:
    return lambda series: write(series.population)


def _tallies(caption: str, title: str, review: Review, groups: dict[tuple[str, str], str]) -> Table:
    def row(key: tuple[str, str]) -> dict[Column, str]:
        group = review.groups[key]
        rating = review.plans[0].ratings.get(key) if review.plans else None
        return {
            Column(title, 2.2): groups[key],
            Column("Rating", 1.5): words.short_rating(rating),
            Column("Populations", 1.2, True): f"{group['n_populations']:,}",
            Column("Of concern", 0.95, True): f"{group['n_concern']:,}",
            Column("Nearly gone", 0.8, True): f"{group['n_quasi_extinct']:,}",
            Column("Median share of goal", 1, True): words.share_words(group["median_share_of_goal"]),
            Column("Median trend a year", 1, True): _yearly(group["median_trend"]),
        }

    rows = [row(key) for key in groups]
    columns = [column for column in rows[0] if any(each[column] for each in rows)]
    return Table(caption, columns, [[each[column] for column in columns] for each in rows])


def esu_table(chapter: Chapter) -> Iterator[Table]:
    named = {(esu.name, ""): esu.title for esu in chapter.esus if (esu.name, "") in chapter.review.groups}
    if len(named) > 1:
        yield _tallies(f"The ESUs, worst first by {order_words(chapter.review)}.", "ESU", chapter.review, named)


def groups_in(review: Review, esu: Esu) -> list[tuple[str, str]]:
    return [key for key in review.groups if key[0] == esu.name and key[1]]


def group_table(review: Review, esu: Esu) -> Iterator[Table]:
    if named := {key: key[1] for key in groups_in(review, esu)}:
        whole = {(esu.name, ""): "The whole ESU"} if esu.name and (esu.name, "") in review.groups else {}
        yield _tallies(f"{esu.title}: its major population groups.", "Group", review, named | whole)


def _yearly(trend: float | None) -> str:
    """With a true minus sign: a line can break after a hyphen, and leave a fall looking like a rise."""
    return words.yearly_words(trend).replace("-", "\N{MINUS SIGN}")


def _abundance(series: Series) -> str:
    if (population := series.population)["abundance"] is None:
        return "too few counts" if population["last_year"] else "left out" if series.left_out else "no counts"
    is_total = population["basis"] == "total" and population["is_salmon"]
    return words.abundance_words(population) + " t" * is_total + " i" * (population["basis"] == "index")


def _marks(esu: Esu) -> str:
    marks = {"t": "t: all fish, with any from hatcheries.", "i": "i: an index, not a number of individuals."}
    used = {_abundance(each).rpartition(" ")[2] for each in esu.series}
    key = [meaning for mark, meaning in marks.items() if mark in used]
    if natural := next((each for each in esu.populations if each["basis"] == "natural"), None):
        key.insert(0, f"Abundance is of {words.noun_of(natural)}{', unless marked' * bool(key)}.")
    return " ".join(key)


def _rating(plan: PlanResults, series: Series) -> str:
    return words.short_rating(plan.ratings.get(series.population["population_id"]))


def status_table(review: Review, esu: Esu) -> Iterator[Table]:
    cells: _Cells = {
        Column("Abundance", 1.15, True): _abundance,
        Column("Last count in", 0.7, True): _of_row(lambda each: str(each["last_year"] or "")),
        Column("Goal", 0.75, True): _of_row(lambda each: fish(each["goal"]) if each["goal"] else ""),
        Column("Share of goal", 0.75, True): _of_row(lambda each: words.share_words(each["share_of_goal"])),
        Column("Against baseline", 1.2): _of_row(
            lambda each: words.baseline_words(each) if each["share_of_goal"] is None else ""
        ),
    }
    if review.plans:
        cells[Column("Rating", 1.6)] = partial(_rating, review.plans[0])
    cells[Column("Concern", 0.9)] = _of_row(
        lambda each: "yes" if each["is_concern"] else "no" * bool(each["last_year"])
    )
    against = " against goals" * any(each["goal"] for each in esu.populations)
    return _by_group(f"abundance{against}", esu, cells, _marks(esu))


def _measure(plan: PlanResults, title: str, series: Series) -> str:
    subject: Subject = series.population["population_id"]
    return "".join(words.measure_words(each) for each in plan.measures[subject] if each["title"] == title)


def plan_tables(review: Review, esu: Esu) -> Iterator[Table]:
    """Each plan's measures and ratings, unless the status table already has them all."""
    for plan in review.plans:
        titles = list({row["title"]: 0 for each in esu.populations for row in plan.measures[each["population_id"]]})
        for start in range(0, max(len(titles), plan is not review.plans[0]), 4):  # as many as fit across a page
            cells: _Cells = {
                Column(title, 1.2, True): partial(_measure, plan, title) for title in titles[start : start + 4]
            }
            if not start:
                cells[Column("Rating", 1.6)] = partial(_rating, plan)
            yield from _by_group(f"populations under the plan '{plan.title}'", esu, cells)


def _period_column(period: range) -> Column:
    return Column(words.years_words(period[0], period[-1]), 0.85, True)


def means_table(review: Review, esu: Esu) -> Iterator[Table]:
    if len(periods := periods_of(review, esu)) < 2:
        return

    def earlier(period: range, series: Series) -> str:
        row = series.population.copy()
        row["abundance"] = mean_count(review, series, period)
        return words.abundance_words(row)

    def other_years(series: Series) -> str:
        each, last = series.population, periods[-1]
        if each["abundance"] is None:
            return ""
        mean = mean_count(review, series, last)
        is_same = mean is not None and abs(mean / each["abundance"] - 1) < 1e-9
        return "" if is_same else f" ({words.years_words(each['abundance_start_year'], each['last_year'] or 0)})"

    cells: _Cells = {_period_column(period): partial(earlier, period) for period in periods[:-1]}
    if any(any(map(write, esu.series)) for write in cells.values()):
        cells[Column(f"{_period_column(periods[-1]).title} (abundance)", 1.3, True)] = lambda series: (
            words.abundance_words(series.population) + other_years(series)
        )
        note = (
            "Years in brackets mark an abundance over other years: whole cycles for a cyclic stock, "
            "or the last years counted."
        ) * any(map(other_years, esu.series))
        yield from _by_group(f"geometric means of counts, by periods of {len(periods[0])} years", esu, cells, note)


def wild_table(review: Review, esu: Esu) -> Iterator[Table]:
    def earlier(period: range, series: Series) -> str:
        return words.share_words(mean_wild_share(series, period))

    cells: _Cells = {_period_column(period): partial(earlier, period) for period in periods_of(review, esu)[:-1]}
    cells[Column("Lately", 0.85, True)] = _of_row(lambda each: words.share_words(each["wild_share"]))
    return _by_group("the share of spawners that are wild", esu, cells)


def trend_table(review: Review, esu: Esu) -> Iterator[Table]:
    def years(each: PopulationRow) -> str:
        last = review.year or each["last_year"] or 0
        return "" if each["trend"] is None else words.years_words(each["trend_start_year"], last)

    def interval(each: PopulationRow) -> str:
        ends = (_yearly(end) for end in (each["trend_low"], each["trend_high"]))
        return "" if each["trend"] is None else " to ".join(ends)

    usual = mode([each["outlook_year"] for each in esu.populations if each["outlook_median"] is not None] or [0])

    def outlook(each: PopulationRow) -> str:
        text = words.outlook_words(each)
        return text and text + f" in {each['outlook_year']}" * (each["outlook_year"] != usual)

    cells: _Cells = {
        Column("Trend", 1.45): _of_row(lambda each: each["trend_label"] if each["last_year"] else ""),
        Column("Years", 1.15): _of_row(years),
        Column("A year", 0.9, True): _of_row(lambda each: _yearly(each["trend"])),
        Column(f"{100 * review.settings['confidence']:g}% interval", 1.8, True): _of_row(interval),
        Column("25-year risk", 0.8, True): _of_row(words.risk_words),
        Column(f"Outlook for {usual}", 1.3, True): _of_row(outlook),
    }
    return _by_group("trends, risks and outlooks", esu, cells)
