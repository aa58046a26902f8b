"""The chapter's tables. Their figures are rounded by the review's own words."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from viability._base.text import sentence
from viability.model import formats
from viability.model.answers import GAIN_ENDS, PopulationRow
from viability.model.identity import Subject
from viability.report.chapter.blocks import Column, Table
from viability.report.chapter.contents import Chapter, Esu
from viability.report.chapter.periods import filling_words, mean_count, mean_wild_share, periods_of
from viability.report.review import columns, recovery, words
from viability.report.review.plan_words import plan_table
from viability.report.review.reading import PlanResults, Review
from viability.report.review.series import Series
from viability.report.review.summary import UNRANKED, order_words, unranked_esus

_Cells = dict[Column, Callable[[Series], str]]
_MOST_MEASURES = 4  # that fit across a page
_COUNTS_OF_GROUPS = ("rating", "n_populations", "n_concern", "n_quasi_extinct")
_NAME = Column("Population", 2.3)


def by_group(caption: str, esu: Esu, cells: _Cells, note: str = "") -> Iterator[Table]:
    """Without its empty rows and columns, and nothing if all are."""
    cells = {column: write for column, write in cells.items() if any(map(write, esu.series))}
    filled = [each for each in esu.series if any(write(each) for write in cells.values())]
    if rows := [[words.name_of(each.population), *(write(each) for write in cells.values())] for each in filled]:
        yield Table(f"{esu.title}: {caption}." if esu.name else sentence(caption), [_NAME, *cells], rows, note)


def _of_row(write: Callable[[PopulationRow], str]) -> Callable[[Series], str]:
    return lambda series: write(series.population)


def _layout(table: columns.Table) -> list[Column]:
    return [Column(title, each.width, each.is_number) for title, each in zip(table.titles, table.columns, strict=True)]


def _answers(place: columns.Place, review: Review, esu: Esu) -> _Cells:
    table = columns.population_table(place, review, esu.populations)
    return {
        column: _of_row(partial(each.text, table)) for column, each in zip(_layout(table), table.columns, strict=True)
    }


def _tallies(caption: str, title: str, review: Review, groups: dict[tuple[str, str], str]) -> Iterator[Table]:
    """In two tables, since one would not fit across a page."""
    table = columns.group_table(columns.CHAPTER, review, [review.groups[key] for key in groups])
    for what, is_count in (("their populations", True), ("their totals and trends", False)):
        places = [at for at, each in enumerate(table.columns) if (each.name in _COUNTS_OF_GROUPS) == is_count]
        cells = {name: table.cells(review.groups[key]) for key, name in groups.items()}
        rows = [[name, *(own[at] for at in places)] for name, own in cells.items()]
        if places:
            layout = [Column(title, 2.2), *(_layout(table)[at] for at in places)]
            yield Table(f"{caption}: {what}.", layout, rows)


def esu_table(chapter: Chapter) -> Iterator[Table]:
    named = {(esu.name, ""): esu.title for esu in chapter.esus if (esu.name, "") in chapter.review.groups}
    if len(named) > 1:
        unranked = unranked_esus(chapter.review)
        for caption, is_apart in ((f"The ESUs, worst first by {order_words(chapter.review)}", False), (UNRANKED, True)):
            if some := {key: title for key, title in named.items() if (key[0] in unranked) == is_apart}:
                yield from _tallies(caption, "ESU", chapter.review, some)


def groups_in(review: Review, esu: Esu) -> list[tuple[str, str]]:
    return [key for key in review.groups if key[0] == esu.name and key[1]]


def group_table(review: Review, esu: Esu) -> Iterator[Table]:
    if named := {key: key[1] for key in groups_in(review, esu)}:
        whole = {(esu.name, ""): "The whole ESU"} if esu.name and (esu.name, "") in review.groups else {}
        yield from _tallies(f"The groups of {esu.title}", "Group", review, named | whole)


def group_measures_table(review: Review, plan: PlanResults, esu: Esu) -> Iterator[Table]:
    named: dict[Subject, str] = {key: key[1] for key in groups_in(review, esu)}
    if (table := plan_table(plan, named | {(esu.name, ""): "The whole ESU"})).titles:
        head, rows = table.as_text("Group")
        layout = [Column(title, 1 if place else 2, title in table.titles) for place, title in enumerate(head)]
        yield Table(f"{esu.title}: its groups under the plan '{plan.title}'.", layout, rows)


def _origin_note(esu: Esu) -> str:
    natural = next((each for each in esu.populations if each["basis"] == "natural"), None)
    return f"Abundance is of {words.noun_of(natural)}, unless it says otherwise." if natural else ""


def _rating(plan: PlanResults, series: Series) -> str:
    return words.short_rating(plan.ratings.get(series.population["population_id"]))


def status_table(review: Review, esu: Esu) -> Iterator[Table]:
    against = " against goals" if any(each["goal"] for each in esu.populations) else ""
    cells = _answers(columns.CHAPTER, review, esu)
    if any(each["mpg"] for each in esu.populations) and not esu.part:
        cells = {Column("Group", 1.5): lambda series: series.population["mpg"] or "none", **cells}
    return (replace(each, name="abundance") for each in by_group(f"abundance{against}", esu, cells, _origin_note(esu)))


def _measure(plan: PlanResults, title: str, series: Series) -> str:
    subject: Subject = series.population["population_id"]
    return "".join(words.measure_words(each) for each in plan.measures[subject] if each["title"] == title)


def plan_tables(chapter: Chapter, esu: Esu) -> Iterator[Table]:
    """Each plan's measures, its rating and the last review's, unless the status table already has them all."""
    review = chapter.review
    for plan in review.plans:
        titles = list({row["title"]: 0 for each in esu.populations for row in plan.measures[each["population_id"]]})
        starts = range(0, max(len(titles), plan is not review.leading_plan("population")), _MOST_MEASURES)
        for start in starts:
            cells: _Cells = {
                Column(title, 1.4, True): partial(_measure, plan, title)
                for title in titles[start : start + _MOST_MEASURES]
            }
            if start == starts[-1]:
                cells[Column("Rating", 1.6)] = partial(_rating, plan)
                for then in (
                    each for each in (chapter.before.plans if chapter.before else ()) if each.name == plan.name
                ):
                    cells[Column("Last review's rating", 1.6)] = partial(_rating, then)
            part = f" ({starts.index(start) + 1} of {len(starts)})" if starts[1:] else ""
            yield from by_group(f"populations under the plan '{plan.title}'{part}", esu, cells)


def recovery_table(review: Review, esu: Esu) -> Iterator[Table]:
    cells: _Cells = {
        Column("Productivity (95% interval)", 1.8, True): _of_row(recovery.productivity_figure),
        Column("As many, for its goal", 1.2, True): _of_row(recovery.goal_multiple_words),
        Column("Gain in survival", 1.5, True): _of_row(recovery.gain_words),
        Column(f"As many, for a risk of {recovery.acceptable_risk(review)}", 1.3, True): _of_row(
            recovery.risk_multiple_words
        ),
    }
    note = GAIN_ENDS if any(map(recovery.gain_words, esu.populations)) else ""
    return by_group("productivity, and what recovery would take", esu, cells, note)


def _period_column(period: range) -> Column:
    return Column(formats.years_words(period[0], period[-1]), 0.85, True)


def means_table(review: Review, esu: Esu) -> Iterator[Table]:
    def mean(period: range, series: Series) -> str:
        size = mean_count(review, series, period)
        return "" if size is None else formats.size_words(size, series.population["basis"] == "index")

    def other_abundance(series: Series) -> str:
        each = series.population
        if each["abundance"] is None or formats.abundance_words(each) == mean(periods[-1], series):
            return ""
        return (
            f"{formats.abundance_words(each)} "
            f"({formats.years_words(each['abundance_start_year'], each['last_year'] or 0)})"
        )

    periods = periods_of(review, esu)
    cells: _Cells = {_period_column(period): partial(mean, period) for period in periods}
    if sum(any(map(write, esu.series)) for write in cells.values()) > 1:
        cells[Column("Abundance if other", 1.3, True)] = other_abundance
        note = "The last period's mean is the abundance" + (
            ", unless that is over whole cycles or other years." if any(map(other_abundance, esu.series)) else "."
        )
        yield from by_group(f"geometric means of counts, by periods of {len(periods[0])} years", esu, cells, note)


def wild_table(review: Review, esu: Esu) -> Iterator[Table]:
    def earlier(period: range, series: Series) -> str:
        text = formats.share_words(mean_wild_share(series, period))
        return f"{text} ({filled})" if text and (filled := filling_words(series, period)) else text

    cells: _Cells = {_period_column(period): partial(earlier, period) for period in periods_of(review, esu)}
    cells[Column("Lately", 0.85, True)] = _of_row(lambda each: formats.share_words(each["wild_share"]))
    is_unsaid = any(row["is_share_filled"] is None and row["wild_share"] for each in esu.series for row in each.years)
    note = "This run does not record which shares were filled in from other years." if is_unsaid else ""
    return by_group("the share of spawners that are wild", esu, cells, note)


def trend_table(review: Review, esu: Esu) -> Iterator[Table]:
    return by_group("trends, risks and outlooks", esu, _answers(columns.TRENDS, review, esu))
