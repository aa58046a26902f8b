"""What the review's charts plot."""

from collections.abc import Sequence

from viability._base.rows import Row
from viability.model.answers import PopulationRow
from viability.model.totals import MOST_FILLED, is_mostly_filled
from viability.report.page.charts import Chart, rounded, series_of
from viability.report.page.review.contents import PopulationPage
from viability.report.review import total_words
from viability.report.review.reading import Review, TotalSeries
from viability.report.review.series import goal_steps
from viability.report.review.total_words import top_of
from viability.report.review.words import name_of, noun_of


def counts(page: PopulationPage, with_joint_model: bool) -> Chart:
    """The one series with its smoothed path and goal, and the counts that were left out."""
    row, years = page.row, page.years
    counted = [each for each in years if each["counted"] is not None]
    own = [each for each in counted if not each["is_rescaled"]]
    kinds = (
        ("Counted", "main points", [each for each in own if not each["is_share_filled"]], "counted"),
        ("Wild share filled in", "sixth points", [each for each in own if each["is_share_filled"]], "counted"),
        ("Another survey, rescaled", "rescaled points", [each for each in counted if each["is_rescaled"]], "counted"),
        ("Smoothed", "main line", years, "smoothed"),
        ("Joint model", "second line", years if with_joint_model else [], "joint"),
        ("Left out, as it was counted", "excluded points", page.left_out, "count"),
    )
    series = [series_of(name, style, found, x="year", y=column) for name, style, found, column in kinds if found]
    if goals := goal_steps(row, years, [year for each in series for year in each["x"]]):
        band = {"low": "goal", "high": "goal_high"} if any(each["goal_high"] for each in goals) else {}
        series.append(series_of("Goal", "target line", goals, x="year", y="goal", **band))
    top = max(value or 0 for each in series for value in (*each["y"], *each.get("high", ()))) * 1.08 or 1
    title = "Index" if row["basis"] == "index" else noun_of(row).capitalize() if counted else "Count"
    axes = {"y": title, "y_range": [-top / 40, top], "is_yearly": True, "has_log": True, "height": 320}
    return {"kind": "lines", **axes, "series": series}


def broods(page: PopulationPage) -> Chart:
    kinds = (("Used for its productivity", "main points", True), ("Other broods", "excluded points", False))
    series = [
        series_of(name, style, found, x="parents", y="recruits") | {"notes": [each["year"] for each in found]}
        for name, style, is_used in kinds
        if (found := [each for each in page.broods if each["is_used"] == is_used])
    ]
    right, top = (1.08 * max(each[name] for each in page.broods) or 1 for name in ("parents", "recruits"))
    series.append({"name": "One for one", "style": "baseline line", "x": [0, rounded(right)], "y": [0, rounded(right)]})
    return {
        "kind": "lines",
        "x": "Parents",
        "y": "Offspring that came back",
        "y_range": [-top / 40, top],
        "series": series,
    }


def trends(populations: Sequence[PopulationRow]) -> Chart:
    percents = [
        {"value": 100 * (each["trend"] or 0), "low": 100 * each["trend_low"], "high": 100 * each["trend_high"]}
        for each in populations
    ]
    series = series_of("Trend", "main", percents, value="value", low="low", high="high")
    labels = list(map(name_of, populations))
    return {"kind": "intervals", "x": "Change, % a year", "level": 0, "labels": labels, "series": [series]}


def total(review: Review, total: TotalSeries) -> Chart:
    known = [each for each in total.years if each["total"] is not None]
    rows: list[Row] = [{**each, "filled": (each["total"] or 0) - each["counted"]} for each in known]
    gaps = [each for each in rows if each["share_filled"]]
    kinds = (
        ("Counted", "counted", rows, "counted"),
        ("Filled in", "filled", [each for each in gaps if each["share_filled"] <= MOST_FILLED], "filled"),
        ("Over half filled", "mostly", [each for each in gaps if each["share_filled"] > MOST_FILLED], "filled"),
    )
    series = [series_of(name, style, found, x="year", y=column) for name, style, found, column in kinds if found]
    ranges = series_of("Total", "range", gaps, x="year", y="total", low="total_low", high="total_high")
    goal = series_of("Summed goal", "target", [dict(each) for each in total.years], x="year", y="goal")
    axes = {"y": total_words.noun_of(review, total).capitalize(), "top": top_of(total.years), "height": 300}
    return {"kind": "total", **axes, "series": series, "ranges": ranges, "goal": goal}


def small_total(total: TotalSeries) -> dict[str, str]:
    """The same chart as SVG paths in a box of 100 by 30, by their class."""
    first, top = total.years[0]["year"], top_of(total.years)
    width, paths = (
        100 / (total.years[-1]["year"] - first + 1),
        dict.fromkeys(("counted", "filled", "mostly", "goal"), ""),
    )
    for each in total.years:
        left = (each["year"] - first) * width
        counted, whole = (30 * (1 - (size or 0) / top) for size in (each["counted"], each["total"]))
        for kind, low, high in (
            ("counted", 30, counted),
            ("mostly" if is_mostly_filled(each) else "filled", counted, whole),
        ):
            if low > high:
                paths[kind] += f"M{left:.1f} {low:.1f}V{high:.1f}h{0.85 * width:.2f}V{low:.1f}z"
        if each["goal"]:
            paths["goal"] += (
                f"{'L' if paths['goal'] else 'M'}{left:.1f} {30 * (1 - each['goal'] / top):.1f}h{width:.2f}"
            )
    return {kind: path for kind, path in paths.items() if path}
