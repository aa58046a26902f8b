"""The monitoring study's answer, in words and tables. ``settings`` are a run's, as stored."""

from collections.abc import Iterator
from itertools import groupby

from viability._base.rows import Row
from viability._base.text import counted, indented_table, percent, wrapped

_ERRORS = {1.0: "as now", 0.5: "SD halved", 0.0: "none"}


def designs(powers: list[Row]) -> dict[tuple[str, int, float], list[Row]]:
    """Each window, survey interval and error scale, with its rows from the shortest series to the longest."""
    grouped = groupby(powers, lambda row: (row["window_name"], row["survey_interval"], row["error_scale"]))
    return {design: list(found) for design, found in grouped}


def frequency(interval: int) -> str:
    return "every year" if interval == 1 else f"every {interval} years"


def _chances(row: Row) -> str:
    return f"{percent(row['power'])} of the time, with {percent(row['false_alarm_rate'])} false alarms"


def _enough(found: list[Row]) -> str | None:
    row = next((row for row in found if row["series_years"] == row["years_needed"]), None)
    if row is None:
        return None
    more = f"{row['more_years_needed']} more than" if row["more_years_needed"] else "no more than"
    so_far = f", {more} the {row['years_counted']} so far" if row["years_counted"] else ""
    return f"about {row['series_years']} years of counts{so_far} (detected {_chances(row)})"


def answer(powers: list[Row], settings: Row) -> str:
    plan, window, by_design = settings["monitoring_study"], settings["status"]["window"], designs(powers)
    interval = plan["survey_intervals"][0]
    found, whole = by_design[window, interval, 1.0], by_design["full", interval, 1.0]
    subject = f" at {found[0]['subject']}" if found[0]["subject"] else ""
    goal = (
        f"To detect a decline of {100 * plan['decline']:g}% in {counted(plan['decline_years'], 'year')}{subject} "
        f"{100 * plan['wanted_power']:g}% of the time, counting {frequency(interval)}"
    )
    if enough := _enough(found):
        return f"{goal}, takes {enough}."
    longest = found[-1]["series_years"]
    if window == "full" or longest < settings["windows"]["recent_years"]:
        return f"{goal}, {longest} years are not enough: it is then detected {_chances(found[-1])}."
    remedy = f"would take {enough}" if (enough := _enough(whole)) else f"would not do it in {longest} years either"
    return (
        f"{goal}, no number of years is enough: the status looks only at the last "
        f"{settings['windows']['recent_years']}, and detects it {_chances(found[-1])}. "
        f"A status on all the years (--window full) {remedy}."
    )


def notes(powers: list[Row], settings: Row) -> Iterator[str]:
    first, status = powers[0], settings["status"]
    variances = f"{first['sigma2_process']:.2g} (process) and {first['sigma2_nonprocess']:.2g}"
    if first["subject"]:
        yield (
            f"The variances are drawn from the stock's pooled posterior, and average {variances} (non-process). "
            "Non-process error includes real swings, which better counting would not remove, so the rows with "
            "less error are the most that it could give. Past gaps in the counts are not simulated."
        )
    else:
        yield (
            f"The variances are {variances} (counting), from the options or the settings, with errors independent "
            "from year to year. --stock uses a real stock's."
        )
    yield (
        f"Detected means a status of declining, which needs P(lambda < 1) of {status['declining_probability']:g}. "
        "A false alarm is that status for a stock with no drift. The decline is taken to run through all the years: "
        "counts from before it began do not help. "
        f"Each share is of {settings['monitoring_study']['replicates']:,} simulated stocks."
    )


def table(powers: list[Row], window: str) -> tuple[list[str], list[list[str]]]:
    def cell(row: Row) -> str:
        return "-" if row["unclassified_rate"] == 1 else f"{100 * row['power']:.0f}/{100 * row['false_alarm_rate']:.0f}"

    shown = [found for design, found in designs(powers).items() if design[0] == window]
    return ["surveys", "error", *(str(row["series_years"]) for row in shown[0]), "years needed"], [
        [
            frequency(found[0]["survey_interval"]),
            _ERRORS[found[0]["error_scale"]],
            *map(cell, found),
            str(found[0]["years_needed"] or "not reached"),
        ]
        for found in shown
    ]


def tables(powers: list[Row], settings: Row) -> Iterator[tuple[str, list[str], list[list[str]]]]:
    for window in dict.fromkeys(row["window_name"] for row in powers):
        years = "all the years" if window == "full" else f"the last {settings['windows']['recent_years']} years"
        title = f"% detected / % false alarms by years of monitoring, with a status on {years} (- is unclassified)"
        yield title, *table(powers, window)


def monitoring_lines(powers: list[Row], settings: Row) -> Iterator[str]:
    yield from wrapped(answer(powers, settings))
    for title, columns, cells in tables(powers, settings):
        yield from ("", f"{title}:", "", *indented_table(columns, cells))
    for note in notes(powers, settings):
        yield from ("", *wrapped(note))
