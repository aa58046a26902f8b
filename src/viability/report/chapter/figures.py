"""Which figures an ESU has, with their captions and alt text, for the chapter and for an export."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from viability._base.text import in_series
from viability.model import formats
from viability.model.answers import PopulationRow, is_not_shown
from viability.report.chapter.blocks import Picture
from viability.report.chapter.contents import Esu
from viability.report.chapter.drawing import draw_goals, draw_panels, draw_timeline, draw_total
from viability.report.chapter.tiers import summed_tiers, tier_title
from viability.report.review import total_words, words
from viability.report.review.reading import Review, TotalSeries
from viability.report.review.series import Series
from viability.report.review.summary import measured
from viability.report.review.timelines import LOOKED_AT_AGAIN, Timeline

_Item = TypeVar("_Item")
_BARS_ON_A_PAGE, _PANELS_ON_A_PAGE, _ROWS_ON_A_PAGE = 42, 12, 50
_BARS_IN_A_BRIEF = 36


def _pages(items: Sequence[_Item], most: int) -> Iterator[tuple[int, str, Sequence[_Item]]]:
    n_pages = math.ceil(len(items) / most)
    for page in range(n_pages):
        yield page + 1, f" ({page + 1} of {n_pages})" if n_pages > 1 else "", items[page * most : (page + 1) * most]


def _title(review: Review, esu: Esu, what: str) -> str:
    """Drawn in the figure, since its file may travel alone."""
    return f"{what}, run {review.run['run_id']}" + (f": {esu.title}" if esu.name else "")


def total_picture(review: Review, total: TotalSeries, tiers: Sequence[str] = (), is_brief: bool = False) -> Picture:
    title, noun = total_words.title_of(total), total_words.noun_of(review, total)
    span = formats.years_words(total.years[0]["year"], total.years[-1]["year"])
    latest = total_words.year_words(review, total, total_words.leading_year(total))
    summed = summed_tiers(review, total, tiers)
    lacking = [tier_title(each) for each in tiers if tier_title(each) not in summed]
    key = "Gaps in the counts are filled in." if is_brief else total_words.CHART_KEY
    key += f" There is no line for {in_series(lacking)}, which not every population has." if lacking else ""
    lines = "".join(f" The summed {name} is {formats.whole(size)}." for name, size in summed.items())
    heading = "" if is_brief else f"Total, run {review.run['run_id']}: {title}"
    return Picture(
        "total",
        f"{title}: the yearly total of {noun}. {key}",
        f"Bar chart of the yearly total, {span}. {latest}{lines}",
        partial(draw_total, heading, noun, total.years, summed),
    )


def _shares(shown: Sequence[PopulationRow]) -> str:
    return "; ".join(f"{words.name_of(each)}, {formats.share_words(each['share_of_goal'])}" for each in shown)


def goals_at_a_glance(review: Review, esu: Esu, tiers: Sequence[str]) -> Picture | None:
    if not (known := measured(esu.populations)):
        return None
    shown, n_others = known[:_BARS_IN_A_BRIEF], len(esu.populations) - len(known)
    whose = "each population's" if len(shown) == len(known) else f"the {len(shown)} lowest of {len(known)} populations'"
    others = f" Another {words.are(n_others, 'lacks', 'lack')} a goal, or counts that can show it." if n_others else ""
    return Picture(
        "goals",
        f"{esu.title}: {whose} abundance as a share of its goal.{others}",
        f"Chart of abundance as a share of the goal. {_shares(shown)}.",
        partial(draw_goals, "", shown, tiers, 2 if len(shown) > 8 else 1),
    )


def goal_pictures(review: Review, esu: Esu, tiers: Sequence[str] = ()) -> Iterator[Picture]:
    doubted = " Those that are in doubt are not drawn." if any(map(is_not_shown, esu.populations)) else ""
    for page, part, shown in _pages(measured(esu.populations), _BARS_ON_A_PAGE):
        cut = (
            " Bars stop at twice the goal."
            if not tiers and any((each["share_of_goal"] or 0) > 2 for each in shown)
            else ""
        )
        yield Picture(
            f"goals-{page}",
            f"{esu.title}: abundance as a share of the goal, for each population that has both{part}.{cut}{doubted}",
            f"Bar chart of abundance as a share of the goal. {_shares(shown)}.",
            partial(draw_goals, _title(review, esu, "Shares of goals"), shown, tiers),
        )


def timeline_pictures(review: Review, title: str, found: Iterable[Timeline]) -> Iterator[Picture]:
    for number, timeline in enumerate(found, 1):
        for page, part, shown in _pages(timeline.rows, _ROWS_ON_A_PAGE):
            latest = "; ".join(f"{name}, {own[max(own)]['rating']} in {max(own)}" for name, own in shown)
            yield Picture(
                f"ratings-{number}-{page}",
                f"{title}: ratings by year under the plan '{timeline.plan.title}'{part}. "
                f"{timeline.key}. {LOOKED_AT_AGAIN}",
                f"Chart of ratings by year. {latest}.",
                partial(draw_timeline, f"{timeline.plan.title}, run {review.run['run_id']}: {title}", timeline, shown),
            )


def _panel_words(series: Series) -> str:
    each = series.population
    trend = each["trend_label"] if each["last_year"] else "no counts that can be used"
    return f"{words.name_of(each)}: {trend}" + (f", {len(series.left_out)} left out" if series.left_out else "")


def count_pictures(review: Review, esu: Esu) -> Iterator[Picture]:
    drawn = [each for each in esu.series if each.population["last_year"] or each.left_out]
    years = [row["year"] for each in drawn for row in (*each.years, *each.left_out)]
    for page, part, shown in _pages(drawn, _PANELS_ON_A_PAGE):
        yield Picture(
            f"counts-{page}",
            f"{esu.title}: yearly counts and smoothed paths{part}. Each panel has its own log scale.",
            f"Charts of counts by year, one for each population. {'; '.join(map(_panel_words, shown))}.",
            partial(draw_panels, _title(review, esu, "Counts"), shown, (min(years), max(years))),
        )


def figure_files(review: Review, esus: Sequence[Esu]) -> Iterator[tuple[str, bytes]]:
    """Each figure's file name and content, and then a file of their captions."""
    captions = []
    for number, esu in enumerate(esus, 1):
        stem = "-".join([str(number), *re.findall("[a-z0-9]+", esu.name.lower()[:60])])
        totals = [total_picture(review, total) for total in [review.total_of(esu.name)] if total]
        for picture in (
            *totals,
            *goal_pictures(review, esu),
            *timeline_pictures(review, esu.title, esu.timelines),
            *count_pictures(review, esu),
        ):
            yield (name := f"{stem}-{picture.name}.png"), picture.draw()
            captions.append(f"{name}\n{picture.caption}\n{picture.alt_text}\n")
    yield "captions.txt", "\n".join(captions).encode()
