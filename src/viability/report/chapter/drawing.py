"""The figures, drawn by matplotlib with no display. They can be told apart in grey."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import cycle
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.textpath import TextPath
from matplotlib.ticker import MaxNLocator, NullLocator
from matplotlib.transforms import Affine2D

from viability._base.text import printable
from viability.model import formats
from viability.model.answers import PopulationRow
from viability.model.tables import RatingYearRow
from viability.model.totals import TotalYearRow, is_mostly_filled
from viability.report.chapter.blocks import writable
from viability.report.chapter.tiers import tier_of, tier_title
from viability.report.review import words
from viability.report.review.series import Series, goal_steps
from viability.report.review.timelines import Timeline
from viability.report.review.total_words import top_of

_WIDTH, _ACROSS, _DPI = 6.2, 3, 200
_INK, _BLUE, _PALE, _RED, _GREY = "#222222", "#1f5c99", "#c3d7ea", "#b3401d", "#8a8a8a"
_STYLE = {
    "font.size": 7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "legend.frameon": False,
    "text.parse_math": False,  # a name may hold dollar signs
}
_BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
_LOG_TICKS = {0.01: "≤1%", 0.1: "10%", 1: "Goal", 10: "10 times", 100: "100 times"}
_MARKS: dict[str, dict[str, Any]] = {
    "Smoothed path": {"color": _BLUE, "linewidth": 1.3},
    "Path carried on": {"color": _BLUE, "linewidth": 1.1, "linestyle": ":"},
    "Count": {"color": _INK, "marker": "o", "markersize": 2, "linestyle": ""},
    "Another survey's, rescaled": {"color": _INK, "marker": "o", "markersize": 2.8, "linestyle": "", "mfc": "white"},
    "Wild share filled in": {"color": _GREY, "marker": "s", "markersize": 2, "linestyle": ""},
    "Zero": {"color": _INK, "marker": "v", "markersize": 3, "linestyle": ""},
    "Left out (as recorded)": {"color": _RED, "marker": "x", "markersize": 4, "linestyle": ""},
}


@contextmanager
def _figure(height: float, png: io.BytesIO) -> Iterator[Figure]:
    # The user's own matplotlibrc must not change a filed figure.
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure((_WIDTH, height), dpi=_DPI)
        yield figure
        figure.savefig(png, format="png", metadata={"Software": None})


def _label(text: str, width: int, lines: int) -> str:
    return textwrap.fill(writable(printable(text)), width, max_lines=lines, placeholder="...")


def draw_goals(title: str, populations: Sequence[PopulationRow], tiers: Sequence[str] = (), across: int = 1) -> bytes:
    """With further tiers, which can be many times the goal, the scale is of logs and the bars become dots."""
    n_rows, png = math.ceil(len(populations) / across), io.BytesIO()
    above, below = 0.3 if title else 0.03, (0.45 if title else 0.22) + (0.2 if tiers else 0)
    height = above + below + (0.17 if title else 0.118) * n_rows
    with _figure(height, png) as figure:
        figure.text(0.01, 1 - 0.06 / height, _label(title, 95, 1), va="top", weight="bold")
        for column in range(across):
            shown, names = populations[column * n_rows : (column + 1) * n_rows], 0.4 if across == 1 else 0.61
            box = ((column + names) / across, below / height, (0.96 - names) / across, 1 - (above + below) / height)
            axes = figure.add_axes(box)
            (_tiered if tiers else _bars)(axes, shown, populations, tiers)
            labels = [_label(words.name_of(each), 44 if across == 1 else 41, 1) for each in shown]
            axes.set_yticks(range(len(shown)), labels, fontsize=7 if across == 1 else 6)
            axes.set(ylim=(n_rows - 0.4, -0.6), xlabel="Abundance as a share of the goal" if title else "")
            axes.tick_params(axis="y", length=0)
        if tiers:
            figure.legend(*axes.get_legend_handles_labels(), loc="lower center", ncols=5, borderaxespad=0)
    return png.getvalue()


def _bars(axes: Axes, shown: Sequence[PopulationRow], every: Sequence[PopulationRow], _: Sequence[str]) -> None:
    shares = [each["share_of_goal"] or 0 for each in shown]
    end = min(max(1.0, *(each["share_of_goal"] or 0 for each in every)), 2.0)  # one far above would flatten the rest
    axes.barh(range(len(shares)), [min(share, end) for share in shares], 0.65, color=_BLUE)
    axes.axvline(1, color=_INK, linestyle="--", linewidth=0.8)
    for place, share in enumerate(shares):
        axes.text(min(share, end) + 0.015 * end, place, formats.share_words(share), va="center", size=6, bbox=_BACKING)
    ticks = [tick for tick in (0, 0.5, 1, 2) if tick <= end]
    axes.set_xticks(ticks, ["Goal" if tick == 1 else f"{tick:.0%}" for tick in ticks])
    axes.set_xlim(0, end * 1.2)


def _tiered(axes: Axes, shown: Sequence[PopulationRow], every: Sequence[PopulationRow], tiers: Sequence[str]) -> None:
    def times(each: PopulationRow, tier: str) -> float:
        return (tier_of(each, tier) or math.nan) / (each["goal"] or math.nan)

    least, rows = 0.01, range(len(shown))
    shares = [max(each["share_of_goal"] or 0, least) for each in shown]
    ends = [value for each in every for value in (each["share_of_goal"] or 0, *(times(each, tier) for tier in tiers))]
    most = max([1.0, *(value for value in ends if not math.isnan(value))]) * 1.3
    axes.hlines(rows, shares, 1, color=_PALE, linewidth=1)
    axes.plot(shares, rows, "o", color=_BLUE, markersize=3.2, label="Abundance")
    axes.axvline(1, color=_INK, linestyle="--", linewidth=0.8, label="Goal")
    for tier, marker in zip(tiers, cycle("|x+1")):
        places = [times(each, tier) for each in shown]
        axes.plot(places, rows, marker, color=_RED, markersize=3.5, mew=0.8, label=_label(tier_title(tier), 24, 1))
    axes.set(xscale="log", xlim=(least / 1.4, most))
    ticks = {tick: text for tick, text in _LOG_TICKS.items() if tick <= most}
    axes.set_xticks(list(ticks), list(ticks.values()), fontsize=6)
    axes.xaxis.set_minor_locator(NullLocator())


def draw_total(title: str, noun: str, rows: Sequence[TotalYearRow], tiers: Mapping[str, float]) -> bytes:
    """Without a title it is lower, for a brief."""
    height, png, known = 2.6 if title else 1.5, io.BytesIO(), [each for each in rows if each["total"] is not None]
    with _figure(height, png) as figure:
        figure.text(0.01, 1 - 0.06 / height, _label(title, 95, 1), va="top", weight="bold")
        axes = figure.add_axes((0.11, 0.2, 0.87, 0.7) if title else (0.11, 0.28, 0.87, 0.69))
        axes.bar([each["year"] for each in known], [each["counted"] for each in known], color=_BLUE, label="Counted")
        for label, hatch, is_mostly in (("Filled in", "", False), ("Over half filled", "/////", True)):
            if some := [each for each in known if each["share_filled"] and is_mostly_filled(each) == is_mostly]:
                years, counted = [each["year"] for each in some], [each["counted"] for each in some]
                filled = [(each["total"] or 0) - each["counted"] for each in some]
                colour = "white" if is_mostly else _PALE
                axes.bar(years, filled, bottom=counted, color=colour, edgecolor=_GREY, lw=0.3, hatch=hatch, label=label)
        if ranged := [each for each in known if each["share_filled"] and each["total_low"] is not None]:
            ends = ([each["total_low"] or 0 for each in ranged], [each["total_high"] or 0 for each in ranged])
            axes.vlines([each["year"] for each in ranged], *ends, color=_INK, linewidth=0.6, label="90% range")
        if any(each["goal"] for each in rows):
            goals = [each["goal"] or math.nan for each in rows]
            axes.plot(
                [each["year"] for each in rows], goals, "--", color=_INK, lw=0.9, ds="steps-mid", label="Summed goal"
            )
        for (name, size), dashes in zip(tiers.items(), cycle(("-.", ":", "-"))):
            axes.axhline(size, color=_RED, linestyle=dashes, linewidth=0.9, label=_label(name, 24, 1))
        axes.set(ylabel=noun.capitalize(), ylim=(0, max([top_of(rows), *(1.06 * size for size in tiers.values())])))
        axes.xaxis.set_major_locator(MaxNLocator(10, integer=True, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter("{x:,.12g}")
        figure.legend(loc="lower center", ncols=7, columnspacing=1, fontsize=6.5, borderaxespad=0)
    return png.getvalue()


def draw_timeline(title: str, timeline: Timeline, rows: Sequence[tuple[str, dict[int, RatingYearRow]]]) -> bytes:
    height, png, years = 0.6 + 0.15 * len(rows), io.BytesIO(), timeline.years
    shades = {True: (0.49, 0.77, 0.6), False: (0.99, 0.82, 0.48), None: (0.93, 0.94, 0.95)}
    with _figure(height, png) as figure:
        figure.text(0.01, 1 - 0.06 / height, _label(title, 95, 1), va="top", weight="bold")
        axes = figure.add_axes((0.31, 0.28 / height, 0.68, 1 - 0.55 / height))
        cells = [[shades[own[year]["is_good"]] if year in own else (1, 1, 1) for year in years] for _, own in rows]
        edges = [year - 0.5 for year in range(years.start, years.stop + 1)], [row - 0.5 for row in range(len(rows) + 1)]
        axes.pcolormesh(*edges, cells, edgecolors="white", linewidth=0.4)
        # One call for each mark is many times quicker than one for each cell.
        for mark in sorted({timeline.mark_of(own[year]) for _, own in rows for year in years if year in own}):
            places = [
                (year, row)
                for row, (_, own) in enumerate(rows)
                for year in years
                if year in own and timeline.mark_of(own[year]) == mark
            ]
            shape = TextPath((0, 0), mark, size=1)
            centred = shape.transformed(Affine2D().translate(*-shape.get_extents().get_points().mean(axis=0)))
            axes.plot(
                [year for year, _ in places],
                [row for _, row in places],
                ls="",
                marker=centred,
                ms=4.2,
                mew=0,
                color=_INK,
            )
        axes.set_yticks(range(len(rows)), [_label(name, 36, 1) for name, _ in rows], fontsize=6.5)
        axes.set(ylim=(len(rows) - 0.5, -0.5), xlim=(years[0] - 0.5, years[-1] + 0.5))
        axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
        axes.ticklabel_format(axis="x", useOffset=False)
        axes.tick_params(axis="y", length=0)
        axes.spines[:].set_visible(False)
    return png.getvalue()


def draw_panels(title: str, panels: Sequence[Series], years: tuple[int, int]) -> bytes:
    across = min(_ACROSS, len(panels))
    tall, png = 1.7 if across == _ACROSS else 2.3, io.BytesIO()
    height = 0.65 + tall * math.ceil(len(panels) / across)
    with _figure(height, png) as figure:
        figure.text(0.01, 1 - 0.06 / height, _label(title, 95, 1), va="top", weight="bold")
        key: dict[str, Line2D] = {}
        for place, series in enumerate(panels):
            row, column = divmod(place, across)
            left, bottom = column / across + 0.55 / _WIDTH, 1 - (tall * (row + 1)) / height
            axes = figure.add_axes((left, bottom, 1 / across - 0.68 / _WIDTH, (tall - 0.65) / height))
            _panel(axes, series, years, 96 // across)
            key |= {str(line.get_label()): line for line in axes.lines}
        names = [name for name in (*_MARKS, "Goal") if name in key]
        figure.legend([key[name] for name in names], names, loc="lower center", ncols=4 if len(names) > 5 else 5)
    return png.getvalue()


def _points(series: Series) -> dict[str, list[tuple[int, float]]]:
    counted = [row for row in series.years if row["counted"]]
    own = [row for row in counted if not row["is_rescaled"]]
    path = [row for row in series.years if row["smoothed"]]
    last = series.population["last_year"] or 0
    carried = [row for row in path if row["year"] >= last]
    return {
        "Smoothed path": [(row["year"], row["smoothed"]) for row in path if row["year"] <= last],
        "Path carried on": [(row["year"], row["smoothed"]) for row in carried if len(carried) > 1],
        "Count": [(row["year"], row["counted"]) for row in own if not row["is_share_filled"]],
        "Wild share filled in": [(row["year"], row["counted"]) for row in own if row["is_share_filled"]],
        "Another survey's, rescaled": [(row["year"], row["counted"]) for row in counted if row["is_rescaled"]],
        "Zero": [(row["year"], 0) for row in series.years if row["counted"] == 0],
        "Left out (as recorded)": [(row["year"], row["count"]) for row in series.left_out],
    }


def _panel(axes: Axes, series: Series, years: tuple[int, int], letters: int) -> None:
    population, points = series.population, _points(series)
    goals = goal_steps(population, series.years, years)
    values = [value for each in points.values() for _, value in each if value > 0] + [
        end for each in goals for end in (each["goal"], each["goal_high"]) if end
    ]
    low, high = math.floor(math.log10(min(values, default=1) / 1.2)), math.log10(max(values, default=1) * 1.3)
    high = max(high, low + 1)
    # Logs are drawn on a plain axis, so that zeros can have a line of their own under it.
    zero = low - 0.14 * (high - low)
    has_zeros = any(value <= 0 for each in points.values() for _, value in each)
    for name, each in points.items():
        if each:
            logs = [math.log10(value) if value > 0 else zero for _, value in each]
            axes.plot([year for year, _ in each], logs, label=name, mew=0.7, **_MARKS[name])
    if goals:
        corners = [each["year"] for each in goals]
        lows, highs = ([math.log10(each[end] or math.nan) for each in goals] for end in ("goal", "goal_high"))
        axes.plot(corners, lows, color=_GREY, linestyle="--", linewidth=0.9, label="Goal")
        axes.fill_between(corners, lows, highs, color=_GREY, alpha=0.2, linewidth=0)
    powers = range(low, math.floor(high) + 1, math.ceil((high - low) / 5))
    labels = [f"{10**power:,}" if 0 <= power < 8 else f"{10.0**power:g}" for power in powers]
    axes.set_yticks(([zero] if has_zeros else []) + list(powers), (["0"] if has_zeros else []) + labels)
    axes.set(ylim=(zero - 0.06 * (high - low) if has_zeros else low, high), xlim=(years[0] - 1, years[1] + 1))
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.tick_params(length=2, width=0.6, pad=2, labelsize=6.5)
    kind = {"index": " (index)", "total": " (any origin)" if population["is_salmon"] else ""}.get(
        population["basis"] or "", ""
    )
    axes.set_title(_label(words.name_of(population) + kind, letters, 2), fontsize=7, pad=3, y=1)
