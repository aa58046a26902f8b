"""The evidence's sentences say only what is so, on NOAA's file."""

import re

import pytest

from tests.support.pages import first_report, html_of
from viability.report.page import Choice, contents
from viability.report.page.evidence.comparison import side_by_side
from viability.store.database import Database


@pytest.fixture(scope="module")
def page(noaa_database):
    return html_of(first_report(noaa_database))


def test_a_risk_follows_the_growth_rate_that_it_is_from(page):
    paragraphs = [each for each in re.findall("<p>By .*?</p>", page) if "If that went on" in each]
    assert sum("hatchery input" in each for each in paragraphs) > 50
    assert not [each for each in paragraphs if re.search("hatchery|fish", each.partition("If that went on")[0])]


def test_only_a_model_with_other_years_is_said_to_cover_them(noaa_database):
    with Database(noaa_database).reading() as connection:
        shown = contents.contents_of(connection, Choice())
    stocks, seen = {stock["stock_id"]: stock for stock in shown["series"]}, set()
    for population in shown["review"].populations:
        for question in side_by_side(stocks[population["evidence_id"]], population):
            if question.name == "Trend" and population["trend"] is not None:
                said = "".join(each for each in question.why.split(". ") if "other years" in each)
                apart = {line.model for line in question.lines if line.years != question.lines[0].years}
                differing = "Past trend, λ" in apart, "Change between two years" in apart
                assert ("λ" in said, "the change" in said) == differing
                seen.add(differing)
    assert {(True, True), (True, False), (False, True)} <= seen


def test_nothing_is_headed_as_help_without_a_scenario(page):
    assert page.count("Smsy, the spawners") > 10 and "<caption>Scenarios" not in page
    assert "<h2>What would help" not in page
