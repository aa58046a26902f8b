"""What the review's two charts plot."""

from collections.abc import Sequence

from viability.model.answers import PopulationRow
from viability.report.page.charts import Chart, rounded, series_of
from viability.report.page.review.contents import PopulationPage
from viability.report.review.words import name_of, noun_of


def counts(page: PopulationPage) -> Chart:
    """The one series with its smoothed path and goal, and the counts that were left out."""
    row, years = page.row, page.years
    counted = [each for each in years if each["counted"] is not None]
    kinds = (
        ("Counted", "main points", [each for each in counted if not each["is_rescaled"]], "counted"),
        ("Another survey, rescaled", "rescaled points", [each for each in counted if each["is_rescaled"]], "counted"),
        ("Smoothed", "main line", years, "smoothed"),
        ("Left out, as it was counted", "excluded points", page.left_out, "count"),
    )
    series = [series_of(name, style, found, x="year", y=column) for name, style, found, column in kinds if found]
    if row["goal"] and row["is_comparable"]:
        span = [year for each in series for year in each["x"]]
        series.append(
            {"name": "Goal", "style": "target line", "x": [min(span), max(span)], "y": [rounded(row["goal"])] * 2}
        )
    top = max(value or 0 for each in series for value in each["y"]) * 1.08 or 1
    title = "Index" if row["basis"] == "index" else noun_of(row).capitalize() if counted else "Count"
    axes = {"y": title, "y_range": [-top / 40, top], "is_yearly": True, "has_log": True, "height": 320}
    return {"kind": "lines", **axes, "series": series}


def trends(populations: Sequence[PopulationRow]) -> Chart:
    percents = [
        {"value": 100 * (each["trend"] or 0), "low": 100 * each["trend_low"], "high": 100 * each["trend_high"]}
        for each in populations
    ]
    series = series_of("Trend", "main", percents, value="value", low="low", high="high")
    labels = list(map(name_of, populations))
    return {"kind": "intervals", "x": "Change, % a year", "level": 0, "labels": labels, "series": [series]}
