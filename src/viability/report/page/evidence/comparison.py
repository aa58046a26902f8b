"""The review's answers beside other models' answers to the same questions, and why they differ for one population."""

from collections.abc import Iterator
from typing import NamedTuple

from viability._base.rows import Row
from viability._base.text import change_with_interval, in_series, percent, risk_with_interval
from viability.model.answers import PopulationRow
from viability.model.formats import abundance_words, risk_words, size_words, yearly_words, years_words
from viability.report.page.evidence.stock import PageStock

_REVIEW_HORIZON = 25
_MOSTLY_WILD = 0.95


class Line(NamedTuple):
    model: str
    years: str
    answer: str


class Question(NamedTuple):
    name: str
    caveat: str
    """Where the about page explains the models."""
    lines: list[Line]
    """The review's comes first."""
    why: str
    """Only what is peculiar to this population. The table has the years, and the caveats how the models differ."""


def side_by_side(stock: PageStock, population: PopulationRow) -> list[Question]:
    """The review's abundance, trend and risk, each beside other models' answers, where there are any."""
    questions = (_abundance(stock, population), _trend(stock, population), _risk(stock, population))
    return [question for question in questions if question.lines[1:]]


def _review(model: str, years: str, answer: str) -> Line:
    return Line(f"Review: {model}", years if answer else "", answer or "no answer")


def _years(first: int | None, last: int | None) -> str:
    return "" if first is None or last is None else years_words(first, last)


def _why(subject: str, causes: list[str]) -> str:
    if not causes:
        return ""
    return f"{subject} {in_series(causes)}."


def _series_differences(
    stock: PageStock, population: PopulationRow, since: int | None, ending: str = ""
) -> Iterator[str]:
    """Phrases for how the evidence's series differs from the review's. An ``ending`` of s makes the verbs singular."""
    counts = [row for row in stock["counts"] if row["year"] >= (since or 0) and row["wild"] is not None]
    wild, total = (sum(row[name] for row in counts) for name in ("wild", "count"))
    if population["basis"] == "natural" and wild < _MOSTLY_WILD * total:
        yield f"include{ending} hatchery fish"
    if stock["surveys"]:
        yield f"blend{ending} {len(stock['surveys'])} surveys"
    elif population["population_id"] != stock["stock_id"]:
        yield f"join{ending} odd and even years"


def _abundance(stock: PageStock, population: PopulationRow) -> Question:
    years = _years(population["abundance_start_year"], population["last_year"])
    model = "geometric mean" + (", natural-origin" if population["basis"] == "natural" else "")
    lines = [_review(model, years, abundance_words(population))]
    causes: list[str] = []
    if (mean := stock["recent_abundance"]) is not None:
        size = size_words(mean, population["basis"] == "index")
        lines.append(Line("Generation mean", _years(stock["recent_start_year"], stock["last_year"]), size))
        if population["abundance"] is not None and lines[0].answer != lines[1].answer:
            causes += _series_differences(stock, population, stock["recent_start_year"], "s")
    return Question("Abundance", "two-means", lines, _why("The generation mean", causes))


def _trend(stock: PageStock, population: PopulationRow) -> Question:
    years, answer = _years(population["trend_start_year"], population["last_year"]), ""
    if population["trend"] is not None:
        answer = f"{yearly_words(population['trend'])} a year, {population['trend_label']}"
    lines, starts = [_review("smoothed path", years, answer)], []
    if (growth := stock["lambda_median"]) is not None:
        is_doubted = stock["status"] == "growing" and (stock["caution"] or population["is_concern"])
        status = stock["status"].replace("_", " ") + (", with doubts" if is_doubted else "")
        answer = f"{yearly_words(growth - 1)} a year, {status}"
        lines.append(Line("Past trend, λ", _years(stock["start_year"], stock["end_year"]), answer))
        starts.append(stock["start_year"])
    if stock["change"] is not None:
        answer = change_with_interval(stock["change"], stock["change_low"], stock["change_high"])
        lines.append(Line("Change between two years", _years(stock["change_start_year"], stock["last_year"]), answer))
        starts.append(stock["change_start_year"])
    if stock["categories"]:
        first = stock["categories"][0]
        model = "Red List change" + (", wild-born" if first["hatchery_effectiveness"] is not None else "")
        answer = change_with_interval(first["change"], first["change_low"], first["change_high"])
        lines.append(Line(model, f"{first['span_years']} years", answer))
    why = []
    if population["trend"] is not None and starts:
        causes = list(_series_differences(stock, population, min(starts)))
        names = [name for name, at in (("λ", growth), ("the change", stock["change"])) if at is not None]
        subject = "λ and the change" if names[1:] else f"The counts behind {names[0]}"
        why.append(_why(subject, causes))
    if stock["change"] is not None and (note := stock["change_start_note"]):
        why.append(f"{note[0].upper()}{note[1:]}.")
    return Question("Trend", "four-trends", lines, " ".join(filter(None, why)))


def _nearest(risks: list[Row]) -> Row | None:
    found = [row for row in risks if row["metric"] == "quasi_extinction" and row["probability"] is not None]
    return min(found, key=lambda row: abs(row["horizon_years"] - _REVIEW_HORIZON), default=None)


def _risk(stock: PageStock, population: PopulationRow) -> Question:
    lines, why = [_review("Gompertz", f"next {_REVIEW_HORIZON}", risk_words(population))], []
    if classic := _nearest([row for row in stock["risks"] if row["method"] == stock["method"]]):
        ends = classic["probability_low"], classic["probability_high"]
        answer = risk_with_interval(classic["probability"], *ends, classic["flags"])
        lines.append(Line("Classic", f"next {classic['horizon_years']}", answer))
        causes = list(_series_differences(stock, population, stock["start_year"], "s"))
        why.append(_why("The classic risk", causes))
    if (results := stock["stock_recruit"]) and (projected := _nearest(results.risks)):
        years = f"next {projected['horizon_years']}"
        lines.append(Line("Stock-recruit projection", years, percent(projected["probability"])))
    if population["is_quasi_extinct"]:
        why = ["The review counts what has already happened, and the others only what is to come."]
    return Question("Risk of quasi-extinction", "three-risks", lines, " ".join(filter(None, why)))
