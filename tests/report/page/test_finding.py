"""A reader finds a population, a term and a decision's subject, in a real browser."""

import pytest
from playwright.sync_api import expect

from tests.support.pages import HOSTILE, SHOWN, first_report, rows_of


def test_a_search_finds_a_groups_populations(visit, decided_report):
    page = visit(decided_report, "stocks")
    page.locator("#search").fill("upper")
    assert {row["Population"][0] for row in rows_of(page.locator("#stock-table"))} == {"Fir Creek", HOSTILE}


def test_ratings_sort_from_the_worst_and_not_by_alphabet(visit, example_database):
    page = visit(first_report(example_database), "stocks")
    page.locator("#stock-table").get_by_role("button", name="Rating").click()
    order = ["under a quarter", "at a quarter", "at half", "meets goal"]
    ratings = [row["Rating"][0] for row in rows_of(page.locator("#stock-table"))]
    known = [each for each in ratings if each in order]
    assert len(set(known)) > 2 and known == sorted(known, key=order.index) == ratings[: len(known)]


def test_a_decision_on_the_overview_names_its_esu_and_plan_and_leads_to_its_population(visit, decided_report):
    page = visit(decided_report)
    override = page.locator("#decisions + ul li").filter(has_text="The panel agreed")
    expect(override).to_contain_text(
        f"on Fir Creek, of {HOSTILE}: it is rated 'meets goal' under the plan 'Recovery goals'"
    )
    override.get_by_role("link", name="Fir Creek").click()
    expect(page.locator("h1:visible")).to_contain_text("Fir Creek")


def test_the_glossary_is_in_the_menu_and_has_every_term_that_is_linked(visit, decided_report):
    page = visit(decided_report)
    page.locator("nav").get_by_role("link", name="Glossary").click()
    for words in ("distinct population segment", "the threshold", "'projected' if its ten-year trend"):
        expect(page.locator(SHOWN)).to_contain_text(words)
    targets = page.locator("a.term").evaluate_all("links => [...new Set(links.map(link => link.getAttribute('href')))]")
    assert len(targets) > 8
    assert page.evaluate("all => all.filter(each => !document.getElementById(each.slice(1)))", targets) == []
    terms = page.locator("#glossary dt").all_inner_texts()
    assert len(terms) == len(set(terms))


@pytest.mark.parametrize(("width", "height"), [(390, 844), (1280, 720)])
def test_the_first_screen_has_a_picture(visit, example_database, width, height):
    page = visit(first_report(example_database))
    page.set_viewport_size({"width": width, "height": height})
    box = page.locator("#overview svg").first.bounding_box()
    assert box["height"] > 40 and box["y"] + box["height"] < height
