"""Finding one's way in the report and printing it, in a real browser."""

from playwright.sync_api import expect

from tests.support.commands import ask
from tests.support.pages import (
    HOSTILE,
    SHOWN,
    address_of,
    drawn,
    first_report,
    open_evidence,
    rows_of,
)
from tests.support.paper import print_by, sheets

PHONE = {"width": 390, "height": 700}
A4_WIDTH = int((210 - 2 * 12) / 25.4 * 96)
"""In pixels, within the margins. Letter is wider."""


def wait_for_scroll(page, place):
    page.wait_for_function("place => Math.abs(scrollY - place) < 2", arg=place, timeout=20_000)


def test_back_finds_the_table_as_it_was_left_even_after_a_reload(visit, example_database):
    page = visit(first_report(example_database), "stocks")
    page.set_viewport_size({"width": 390, "height": 300})
    table = page.locator("#stock-table")
    page.get_by_label("Search").fill("CREEK")
    page.get_by_label("Only concerns").check()
    page.get_by_role("button", name="Abundance").click()
    concerns = ask(
        "SELECT population FROM answers.populations WHERE is_concern AND population LIKE '%Creek%' ORDER BY abundance",
        example_database,
    )
    left = rows_of(table)
    assert [row["Population"][0] for row in left] == concerns["population"].to_list()
    expect(page.locator("#found")).to_contain_text(f"{concerns.height} of ")
    link = table.locator("a:visible").last
    link.scroll_into_view_if_needed()
    link.evaluate("link => link.onclick = () => { window.place = scrollY }")  # Playwright may scroll again to click
    link.click()
    place = page.evaluate("window.place")
    assert place > 100
    expect(table).to_be_hidden()
    wait_for_scroll(page, 0)
    page.go_back()
    wait_for_scroll(page, place)
    page.go_forward()
    expect(table).to_be_hidden()
    page.reload()
    drawn(page)  # as a reader would see it before going back
    page.go_back()
    wait_for_scroll(page, place)
    assert rows_of(table) == left
    page.reload()
    wait_for_scroll(page, place)
    assert rows_of(table) == left
    expect(page.get_by_label("Search")).to_have_value("CREEK")


def test_what_was_done_just_before_going_back_is_kept(visit, example_database):
    page = visit(first_report(example_database))
    page.set_viewport_size({"width": 390, "height": 300})
    page.locator("nav a[href='#stocks']").click()
    expect(page.locator("#stock-table")).to_be_visible()
    page.keyboard.press("Shift")
    page.evaluate("() => { scrollTo(0, 250); history.back() }")
    expect(page.locator("#overview")).to_be_visible()
    page.go_forward()
    wait_for_scroll(page, 250)


def test_back_returns_the_focus_to_the_link_that_was_followed(visit, example_database):
    page = visit(first_report(example_database), "stocks")
    page.get_by_role("button", name="Abundance").click()
    for link in (page.locator("#stock-table a").nth(2), page.locator("nav a[href='#about']")):
        link.press("Enter")
        expect(page.locator("#stocks")).to_be_hidden()
        expect(page.locator("h1:visible")).to_be_focused()
        page.go_back()
        expect(link).to_be_focused()


def test_a_log_scale_is_kept_by_a_reload_and_by_back(visit, example_database):
    page = visit(first_report(example_database), address_of("Juniper Creek", example_database))
    drawn(page).first.get_by_role("button", name="Log scale").click()

    def require_log_scale():
        expect(drawn(page).first.get_by_role("button", name="Log scale")).to_have_attribute("aria-pressed", "true")
        assert drawn(page).first.locator(".plot").evaluate("plot => plot.layout.yaxis.type") == "log"

    page.reload()
    require_log_scale()
    page.locator("nav a[href='#about']").click()
    expect(page.locator("#about")).to_be_visible()
    page.reload()
    page.go_back()
    expect(page.locator("#about")).to_be_hidden()
    require_log_scale()


def test_a_search_ignores_punctuation(visit, example_database):
    page = visit(first_report(example_database), "stocks")
    for typed in ("creek, juniper", '"Juniper-Creek"', "(juniper)"):
        page.get_by_label("Search").fill(typed)
        assert [row["Population"][0] for row in rows_of(page.locator("#stock-table"))] == ["Juniper Creek"]


def test_a_reload_keeps_the_place_among_charts(visit, example_database):
    page = visit(first_report(example_database), address_of("Juniper Creek", example_database))
    open_evidence(page)
    drawn(page)
    page.keyboard.press("Shift")
    place = page.evaluate("() => { scrollTo(0, 1e6); return scrollY }")
    page.reload()
    assert place > 300 and drawn(page).count() > 1
    wait_for_scroll(page, place)


def test_an_address_may_name_anything_in_a_page_or_nothing(visit, example_database):
    report = first_report(example_database)
    page = visit(report, "term-concern")
    expect(page.locator("#term-concern")).to_be_in_viewport()
    page.evaluate("[...document.querySelectorAll('.evidence table')].at(-1).id = 'deep'")
    visit(report, "deep")
    expect(page.locator("#deep")).to_be_in_viewport()
    for address in ("stock-404", "%E0%A4%A"):
        visit(report, address)
        expect(page.locator(SHOWN)).to_contain_text(f"This report has nothing at #{address}.")
    page.get_by_role("link", name="Go to the first page").click()
    expect(page.locator("#overview")).to_be_visible()


def test_every_link_leads_somewhere(visit, history_report, decided_report, noaa_database):
    for report in (history_report, decided_report, first_report(noaa_database)):
        links, ids = visit(report).evaluate(
            """() => [[...document.links].map(link => decodeURIComponent(link.hash.slice(1))),
                [...document.querySelectorAll('[id]')].map(element => element.id)]"""
        )
        assert set(links) - set(ids) == {""} and len(ids) == len(set(ids))


def test_no_page_scrolls_sideways_on_a_phone(visit, history_report, decided_report):
    for report in (history_report, decided_report):
        page = visit(report)
        page.set_viewport_size(PHONE)
        too_wide = page.evaluate(
            """() => pages.filter(page => {
                showPages([page]);
                const folded = page.querySelectorAll("details:not([open])");
                for (const details of folded) details.open = true;
                const width = document.documentElement.scrollWidth;
                for (const details of folded) details.open = false;
                showPages([pages[0]]); // so that no chart is drawn
                return width > innerWidth;
            }).map(page => page.id)"""
        )
        assert too_wide == []
    visit(decided_report, "esu-1")
    open_evidence(page)
    assert drawn(page).count() and page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    visit(decided_report, "quality")
    expect(page.locator("#findings")).to_be_visible()
    assert page.locator(".table:has(#findings)").evaluate("box => box.scrollWidth <= box.clientWidth")


def test_every_esus_tables_fit_the_paper(visit, noaa_database):
    page = visit(first_report(noaa_database))
    page.evaluate(
        """() => {
            for (const figure of document.querySelectorAll("figure")) figure.remove(); // slow to draw
            showPages(pages.filter(page => !page.dataset.of));
            for (const details of document.querySelectorAll(".page:not([hidden]) details")) details.open = true;
            document.querySelector("#esu-1 td").textContent = "wide".repeat(60);
            dispatchEvent(new Event("beforeprint"));
        }"""
    )
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_WIDTH, "height": 1000})
    edges = page.locator(f"{SHOWN} table").evaluate_all(
        "all => all.map(table => [table.closest('.page').id, textOf(table.caption), table.getBoundingClientRect()])"
    )
    assert [(name, caption) for name, caption, box in edges if not 0 < box["right"] <= A4_WIDTH] == []
    n_esus = ask("SELECT count(DISTINCT esu) FROM answers.populations", noaa_database).item()
    assert len({name for name, caption, _ in edges if "Biological Opinion" in caption}) > n_esus / 2
    assert len({name for name, _, _ in edges if name.startswith("esu-")}) == n_esus


def test_a_long_table_repeats_its_headings_on_paper(visit, noaa_database):
    page = visit(first_report(noaa_database), "stocks")
    page.get_by_label("Search").fill("chinook")
    printed = sheets(page)
    assert len(printed) > 1 and "of 18" in printed[0]
    assert all("Abundance" in sheet and "Concern" in sheet for sheet in printed)


def test_an_esu_prints_with_only_the_evidence_that_was_opened(visit, decided_report, decided_database):
    page = visit(decided_report, address_of("Fir Creek", decided_database))
    open_evidence(page)
    page.locator(f"{SHOWN} > .key a").first.click()
    printed = print_by(page, "Print with each population's page")
    assert all(HOSTILE in sheet and "Status review, run 2" in sheet for sheet in printed)
    assert "Scorecard" in printed[0] and "".join(printed).count("What other methods say") == 1
    assert sum(f"Fir Creek · {HOSTILE}" in sheet for sheet in printed) > 1
    assert "Verdict" in "".join(printed)
    expect(page.locator("h1:visible")).to_have_text(HOSTILE)
    expect(page.locator("details details[open]")).to_have_count(0)


def test_the_whole_report_prints_every_population_whatever_the_search(visit, decided_report):
    page = visit(decided_report, "stocks")
    page.get_by_label("Search").fill("lost")
    (table,) = (sheet for sheet in print_by(page, "Print the report") if "Every population, worst first" in sheet)
    assert "Fir Creek" in table and "Lost Creek" in table
    expect(page.locator("#stock-table tbody tr:visible")).to_have_count(1)
