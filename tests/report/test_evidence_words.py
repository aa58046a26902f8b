"""The evidence's sentences say only what is so, on NOAA's file."""

import re

import pytest

from tests.support.pages import first_report, html_of


@pytest.fixture(scope="module")
def page(noaa_database):
    return html_of(first_report(noaa_database))


def test_a_risk_follows_the_growth_rate_that_it_is_from(page):
    paragraphs = [each for each in re.findall("<p>By .*?</p>", page) if "If that went on" in each]
    assert sum("hatchery input" in each for each in paragraphs) > 50
    assert not [each for each in paragraphs if re.search("hatchery|fish", each.partition("If that went on")[0])]


def test_why_models_differ_is_only_what_is_peculiar_to_the_population(page):
    reasons = re.findall("<b>Why they differ.</b>(.*?)</p>", page)
    assert sum("hatchery fish" in each for each in reasons) > 50
    assert not [each for each in reasons if "other years" in each]


def test_nothing_is_headed_as_help_without_a_scenario(page):
    assert page.count("Smsy, the spawners") > 10 and "<caption>Scenarios" not in page
    assert "<h2>What would help" not in page
