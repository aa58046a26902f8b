"""What each chart plots. static/charts.js draws each kind: lines, intervals, bars, total and grid."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from viability._base.rows import Row
from viability.report.page.wording import label, method_name

Chart = dict[str, Any]
_LAMBDA = "Growth factor per year (λ)"
_SURVEY_STYLES = ("main", "second", "forecast", "fourth", "fifth", "sixth")
_BANDS = {
    "p_below_090": "Under 0.90",
    "p_090_to_095": "0.90 to 0.95",
    "p_095_to_100": "0.95 to 1",
    "p_above_100": "Over 1",
}


def rounded(number: float | None) -> float | None:
    """Short in JSON, and finer than a chart shows."""
    if number is None or not math.isfinite(number):
        return None
    return round(number) if abs(number) >= 1000 or number == int(number) else float(f"{number:.4g}")


def series_of(name: str, style: str, found: Sequence[Row], **columns: str) -> Chart:
    return {"name": name, "style": style} | {
        key: [row[at] if at == "year" else rounded(row[at]) for row in found] for key, at in columns.items()
    }


def yearly(found: Sequence[Row], year: str) -> list[Row]:
    """With empty rows for the missing years, so that lines break there."""
    known = {row[year]: row for row in found}
    return [known.get(each) or dict.fromkeys(found[0]) | {year: each} for each in range(min(known), max(known) + 1)]


def _growth(name: str, style: str, found: Sequence[Row]) -> Chart:
    return series_of(name, style, found, value="lambda_median", low="lambda_low", high="lambda_high")


def _counted(name: str, style: str, counts: Sequence[Row]) -> Chart:
    """With bars for known errors."""
    series = series_of(name, style, counts, x="year", y="count")
    if any(row["count_low"] is not None for row in counts):
        series["bars"] = series_of("", "", counts, low="count_low", high="count_high")
    return series


def has_errors(stock: Row) -> bool:
    return any(row["count_low"] is not None for row in stock["counts"])


def surveys(population: Row) -> Chart:
    """Each survey that has a scale, on the population's."""
    series = [series_of("Population", "baseline line", yearly(population["counts"], "year"), x="year", y="count")]
    for place, survey in enumerate(each for each in population["surveys"] if each["scale"]):
        rescaled = [
            row | {at: row[at] and row[at] / survey["scale"] for at in ("count", "count_low", "count_high")}
            for row in survey["series"]["counts"]
        ]
        style = _SURVEY_STYLES[place % len(_SURVEY_STYLES)]
        series.append(_counted(label(survey["series"]), f"{style} points", rescaled))
    top = max(count or 0 for each in series for count in each["y"]) * 1.15 or 1
    title = "Index" if population["count_type"] == "index" else "Count"
    axes = {"y": title, "y_range": [-top / 40, top], "is_yearly": True, "has_log": True, "height": 340}
    return {"kind": "lines", **axes, "series": series}


def outlook(stock: Row, with_forecast: bool = True) -> Chart:
    """The counts, the baseline and the fan of the generation mean, which is what the words and tables forecast."""
    counts, forecasts = stock["counts"], stock["forecasts"] if with_forecast else []
    series = [_counted("Count", "main both", yearly(counts, "year"))]
    if any(row["wild"] not in (None, row["count"]) for row in counts):
        series.append(series_of("Wild-born", "second points", counts, x="year", y="wild"))
    end = (forecasts or counts)[-1]["year"]
    levels = {"Baseline": stock["baseline_abundance"], "Target": stock["recovery_target"]}
    for (name, level), start in zip(levels.items(), (stock["baseline_start_year"], counts[0]["year"]), strict=True):
        if level is not None:
            series.append({"name": name, "style": f"{name.lower()} line", "x": [start, end], "y": [rounded(level)] * 2})
    if forecasts:
        fan = series_of("Forecast", "forecast line", forecasts, x="year", y="q50", low="q05", high="q95")
        series.append(fan | {"inner": series_of("", "", forecasts, x="year", low="q25", high="q75")})
    highest = max(row["count"] for row in counts)
    # The top of a wide fan would flatten the counts.
    fan_tops = [min(row["q95"], max(1.5 * highest, row["q50"])) for row in forecasts]
    top = max(highest, *fan_tops, stock["recovery_target"] or 0) * 1.08 or 1
    title = "Index" if stock["count_type"] == "index" else "Count"
    axes = {"y": title, "y_range": [-top / 40, top], "is_yearly": True, "has_log": True, "height": 340}
    return {"kind": "lines", **axes, "series": series}


def abundance(stock: Row) -> Chart:
    counts, smoothed = stock["counts"], stock["smoothed"]
    series = [
        series_of("Smoothed", "main line", smoothed, x="year", y="total", low="total_low", high="total_high"),
        _counted("Count", "main points", counts),
    ]
    if any(row["wild"] not in (None, row["count"]) for row in counts):
        series += [
            series_of("Smoothed wild", "second line", smoothed, x="year", y="wild"),
            series_of("Wild", "second points", counts, x="year", y="wild"),
        ]
    top = max(row["count"] for row in counts) * 1.15 or 1
    return {"kind": "lines", "y": "Count", "y_range": [-top / 40, top], "is_yearly": True, "series": series}


def moving_growth(stock: Row) -> Chart:
    windows = yearly(stock["moving"], "end_year")
    series = series_of("λ", "main both", windows, x="end_year", y="lambda_median", low="lambda_low", high="lambda_high")
    values = [row["lambda_median"] for row in stock["moving"]]
    # An interval from a few degrees of freedom can be so wide as to flatten the line.
    axes = {
        "x": "Last year of the window",
        "y": "λ",
        "y_range": [min(0.6, min(values) - 0.1), max(1.4, max(values) + 0.1)],
    }
    return {"kind": "lines", **axes, "level": 1, "is_yearly": True, "series": [series]}


def methods(as_counted: Sequence[Row], wild_only: Sequence[Row]) -> Chart:
    labels = [
        method_name(row["method"]) + (" (too narrow)" if row["method"] == "regression" else "") for row in as_counted
    ]
    labels += [f"Wild only, e = {row['hatchery_effectiveness']:g}" for row in wild_only]
    return {
        "kind": "intervals",
        "x": _LAMBDA,
        "level": 1,
        "labels": labels,
        "series": [_growth("λ", "main", [*as_counted, *wild_only])],
    }


def support(stock: Row) -> Chart:
    series = [{"name": f"{row['prior']} prior", "y": [rounded(row[at]) for at in _BANDS]} for row in stock["support"]]
    return {"kind": "bars", "x": _LAMBDA, "y": "Probability", "labels": list(_BANDS.values()), "series": series}


def risk_by_horizon(stock: Row) -> Chart:
    risks = [
        r for r in stock["risks"] if (r["metric"], r["threshold"]) == ("decline_within", stock["decline_threshold"])
    ]
    columns = {"x": "horizon_years", "y": "probability", "low": "probability_low", "high": "probability_high"}
    series = [
        series_of(method_name(method), style, [risk for risk in risks if risk["method"] == method], **columns)
        for method, style in zip(dict.fromkeys(r["method"] for r in risks), ("main both", "second both"), strict=False)
    ]
    return {"kind": "lines", "x": "Years ahead", "y": "Risk", "y_range": [-0.03, 1.03], "shares": "y", "series": series}


def _grid(title: str, lines: Sequence[tuple[str, Mapping[int, float | None]]], worst: float) -> Chart:
    first, last = (pick(year for _, line in lines for year in line) for pick in (min, max))
    values = [[rounded(line.get(year)) for year in range(first, last + 1)] for _, line in lines]
    return {
        "kind": "grid",
        "z": title,
        "worst": worst,
        "first": first,
        "labels": [name for name, _ in lines],
        "values": values,
    }


def indicators(stock: Row) -> Chart:
    lines = [
        (str(row["indicator"]), dict(zip(row["years"], row["percents"], strict=True))) for row in stock["indicators"]
    ]
    return _grid("Decline, %", lines, 100) | {"y": "Indicator"}


def productivity(stocks: Sequence[Row]) -> Chart:
    return _grid(
        "Log ratio", [(label(s), {r["year"]: r["productivity"] for r in s["productivity"]}) for s in stocks], -2
    )


def growth_of_stocks(stocks: Sequence[Row]) -> Chart:
    series = [_growth("As counted", "main", stocks)]
    if any(stock["lambda_hatchery_20"] for stock in stocks):
        ends = {"value": "lambda_hatchery_20", "low": "lambda_hatchery_80", "high": "lambda_hatchery_20"}
        series.append(series_of("Without hatchery input", "second range", stocks, **ends))
    if any(stock["lambda_unfished"] for stock in stocks):
        series.append(series_of("As if unfished", "target point", stocks, value="lambda_unfished"))
    return {"kind": "intervals", "x": _LAMBDA, "level": 1, "labels": list(map(label, stocks)), "series": series}


def calibration(found: Sequence[Row], method: str) -> Chart:
    columns = {"x": "expected_share", "y": "observed_share", "low": "observed_share_low", "high": "observed_share_high"}
    series = [
        {"name": "Perfect", "style": "faint line", "x": [0, 1], "y": [0, 1]},
        series_of(method_name(method), "main both", [row for row in found if row["method"] == method], **columns),
    ]
    return {"kind": "lines", "x": "Forecast risk", "y": "Share that declined", "shares": "xy", "series": series}


def regimes(found: Sequence[Row]) -> Chart:
    years = yearly(found, "year")
    series = [
        series_of("Range of chance", "baseline line", years, x="year", y="chance_high"),
        series_of("Range of chance", "baseline line", years, x="year", y="chance_low") | {"is_repeat": True},
        series_of("Mean t", "main both", years, x="year", y="mean_t")
        | {"notes": [f"{row['n_stocks']} stocks" for row in years]},
    ]
    axes = {"x": "First year of the later period", "y": "Mean t statistic"}
    return {"kind": "lines", **axes, "is_yearly": True, "series": series}


def scores(found: Sequence[Row], score: str, title: str) -> Chart:
    series = [series_of(title, "main", found, value=score, low=f"{score}_low", high=f"{score}_high")]
    return {"kind": "intervals", "x": title, "labels": [method_name(row["method"]) for row in found], "series": series}


def roc(curves: Sequence[Row]) -> Chart:
    def style(curve: Row) -> str:
        return "main line" if curve["auc_rank"] == 1 else "second line" if curve["indicator"] == 1 else "faint line"

    series = [
        {
            "name": f"Indicator {curve['indicator']}",
            "style": style(curve),
            "x": list(map(rounded, curve["false_alarms"])),
            "y": list(map(rounded, curve["detections"])),
        }
        for curve in sorted(curves, key=style)
    ]
    return {"kind": "lines", "x": "False alarms", "y": "True declines found", "shares": "xy", "series": series}


def spread(found: Sequence[Row], stem: str, title: str, truth: float) -> Chart:
    found = [row for row in found if row[f"{stem}_median"] is not None]
    series = [series_of(title, "main", found, value=f"{stem}_median", low=f"{stem}_q025", high=f"{stem}_q975")]
    labels = [method_name(row["method"]) for row in found]
    return {"kind": "intervals", "x": title, "level": truth, "labels": labels, "series": series}
