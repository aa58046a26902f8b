"""What the charts of spawners, recruits and harvest plot."""

import math

from viability._base.rows import Row
from viability.report.evidence.stock_recruit import StockRecruitResults, model_name
from viability.report.page.charts import Chart, rounded, series_of, yearly

_STEPS = 40


def recruits_on(fit: Row, parents: float) -> float:
    """Median recruits for S parents: a S exp(-b S) (Ricker 1954), a S / (1 + b S) (Beverton and Holt 1957), a S / max(b
    S, 1) (the hockey stick of Barrowman and Myers 2000), or a constant.
    """
    if fit["curve"] == "constant":
        return float(fit["peak_recruits"])
    density = fit["beta"] * parents
    if fit["curve"] == "ricker":
        return parents * math.exp(min(fit["log_alpha"] - density, 50))
    crowding = 1 + density if fit["curve"] == "beverton_holt" else max(density, 1)
    return float(parents * math.exp(fit["log_alpha"]) / crowding)


def _line(name: str, style: str, x: list[float], y: list[float]) -> Chart:
    return {"name": name, "style": f"{style} line", "x": list(map(rounded, x)), "y": list(map(rounded, y))}


def _curve(fit: Row, style: str, right: float) -> Chart:
    parents = [right * (step / _STEPS) ** 2 for step in range(_STEPS + 1)]  # closer where curves bend
    if fit["curve"] == "hockey_stick":
        parents = [0, min(1 / fit["beta"], right), right]
    latest = " (latest brood)" if fit["model"].startswith(("ricker_drift", "ricker_eras")) else ""
    name = model_name(fit["model"]) + latest + (", first" if fit["rank"] == 1 else "")
    return _line(name, style, parents, [recruits_on(fit, each) for each in parents])


def curve(results: StockRecruitResults) -> Chart:
    broods, best, preferred = results.broods, results.fits[0], results.preferred or {}
    marks = {name: preferred[at] for name, at in (("Smsy", "s_msy"), ("Sgen", "s_gen")) if preferred.get(at)}
    most = max(row["parents"] for row in broods)
    right = 1.05 * max([most, *(mark for mark in marks.values() if mark < 3 * most)])
    top = 1.08 * max(row["recruits"] for row in broods)
    series = [
        series_of("Broods", "main points", broods, x="parents", y="recruits") | {"notes": [r["year"] for r in broods]},
        _line("Replacement", "baseline", [0, right], [0, right]),
        _curve(results.ricker, "main", right),
    ]
    if best is not results.ricker:
        series.append(_curve(best, "second", right))
    axes = {"x": "Spawners", "y": "Recruits", "y_range": [0, top], "height": 340}
    shown = {name: rounded(at) for name, at in marks.items() if at < right}
    return {"kind": "lines", **axes, "marks": shown, "series": series}


def productivity(results: StockRecruitResults) -> Chart:
    broods = yearly(results.broods, "year")
    series = [
        series_of("Smoothed", "main line", broods, x="year", y="log_alpha", low="log_alpha_low", high="log_alpha_high"),
        series_of("Each brood", "main points", broods, x="year", y="log_alpha_seen"),
    ]
    axes = {"x": "Brood year", "y": "ln(recruits per spawner)", "level": 0, "is_yearly": True, "height": 340}
    return {"kind": "lines", **axes, "series": series}


def yield_profile(results: StockRecruitResults) -> Chart:
    series = [
        series_of(f"{share}% of the greatest", f"{style} line", results.profile, x="escapement", y=f"p_yield_{share}")
        for share, style in ((90, "main"), (80, "second"), (70, "forecast"))
    ]
    axes = {"x": "Spawners", "y": "Chance", "y_range": [-0.03, 1.03], "shares": "y"}
    return {"kind": "lines", **axes, "series": series}


def harvest(results: StockRecruitResults) -> Chart:
    series = series_of("Harvest rate", "main both", yearly(results.harvest, "year"), x="year", y="harvest_rate")
    axes = {"y": "Share of the wild run caught", "y_range": [-0.03, 1.03], "shares": "y", "is_yearly": True}
    return {"kind": "lines", **axes, "series": [series]}
