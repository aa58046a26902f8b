"""Finding one's way in the report, saving from it and printing it, in a real browser."""

import io
import unicodedata

from playwright.sync_api import expect
from pypdf import PdfReader

from tests.support.commands import ask
from tests.support.pages import (
    HOSTILE,
    SHOWN,
    address_of,
    drawn,
    first_report,
    open_evidence,
    rows_of,
    saved,
    saved_rows,
)
from viability._base.text import spreadsheet_safe

PHONE = {"width": 390, "height": 700}
A4_WIDTH = int((210 - 2 * 12) / 25.4 * 96)
"""In pixels, within the margins. Letter is wider."""


def wait_for_scroll(page, place):
    page.wait_for_function("place => Math.abs(scrollY - place) < 2", arg=place, timeout=20_000)


def print_by(page, button):
    page.evaluate("() => { window.printed = false; window.print = () => { window.printed = true } }")
    page.get_by_role("button", name=button).click()
    page.wait_for_function("() => window.printed")
    return sheets(page)


def sheets(page):
    """The text of each, with ligatures taken apart."""
    printed = PdfReader(io.BytesIO(page.pdf(format="A4"))).pages
    return [" ".join(unicodedata.normalize("NFKC", sheet.extract_text()).split()) for sheet in printed]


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
    place = page.evaluate("scrollY")
    assert place > 100
    link.click()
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


def test_a_saved_table_keeps_the_lines_of_a_cell_apart(visit, example_database):
    page = visit(first_report(example_database), "stocks")
    table = page.locator("#stock-table")
    rows = saved_rows(page, table)
    assert rows[0]["Trend"].splitlines()[1].endswith("% a year")
    assert rows == [{name: spreadsheet_safe("\n".join(cell)) for name, cell in row.items()} for row in rows_of(table)]


def test_a_saved_chart_says_what_it_shows_and_where_it_is_from(visit, decided_report, decided_database):
    page = visit(decided_report, address_of("Fir Creek", decided_database))
    button = drawn(page).get_by_role("button", name="Save image")
    page.evaluate(
        "() => { const save = Plotly.downloadImage; Plotly.downloadImage = (...all) => save(...window.given = all) }"
    )
    assert saved(page, button).read_bytes().startswith(b"\x89PNG")
    lines = page.evaluate(
        """async () => {
            const plot = await Plotly.newPlot(document.body.appendChild(document.createElement("div")), given[0]);
            return [...plot.querySelectorAll(".gtitle .line")].map(line => line.textContent.replaceAll("\u200b", ""));
        }"""
    )
    assert lines == ["Counts.", f"Fir Creek · {HOSTILE}", "Status review, run 2"]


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
