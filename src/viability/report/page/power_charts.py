"""The monitoring study's charts."""

from viability._base.rows import Row
from viability.report.page.charts import Chart, series_of
from viability.report.studies.monitoring import designs, frequency

_STYLES = ("main", "second", "forecast", "target")


def power(powers: list[Row], window: str, plan: Row) -> Chart:
    """With the error as it is now: a line for each survey interval, and the false alarms of the first."""
    shown = [designs(powers)[window, interval, 1.0] for interval in plan["survey_intervals"]]
    series = [
        series_of(
            frequency(found[0]["survey_interval"]).capitalize(), f"{style} both", found, x="series_years", y="power"
        )
        for found, style in zip(shown, _STYLES, strict=False)
    ]
    series.append(series_of("False alarms", "fifth line", shown[0], x="series_years", y="false_alarm_rate"))
    axes = {"x": "Years of monitoring", "y": "Called declining", "y_range": [-0.03, 1.03], "shares": "y"}
    return {"kind": "lines", **axes, "level": plan["wanted_power"], "series": series}
