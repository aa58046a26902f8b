"""What goes on each printed sheet."""

import polars as pl
import pytest

from tests.support.commands import ask
from tests.support.counts import noisy_walk, region, stock
from tests.support.pages import SHOWN, first_report
from tests.support.paper import print_by, sheets

COUNTED = [f"Counted {letter} Creek" for letter in "ABCD"]
UNCOUNTED = [f"Uncounted {letter} Creek" for letter in "ABCDEF"]
ESU_IN_FULL = "Print with each population's page"


@pytest.fixture(scope="module")
def signed_database(viability, made_once):
    def write(path):
        counts, goals = path.with_name("counts.csv"), path.with_name("goals.csv")
        stocks = (stock(name, noisy_walk(seed).round(), esu="Coast") for seed, name in enumerate(COUNTED))
        region(*stocks).write_csv(counts)
        pl.DataFrame({"population": COUNTED + UNCOUNTED, "esu": "Coast", "goal": 5000}).write_csv(goals)
        viability("run", counts, "--goals", goals, "--only", "review", "--db", path)
        for signer in ("ana@example.org", "ben@example.org"):
            viability("sign", 1, "--as", signer, "--role", "Analyst", "--db", path)
        viability("report", "--db", path)

    return made_once("signed_for_paper", write)


def test_every_sheet_has_the_run_its_digest_and_who_signed(visit, signed_database, decided_report):
    digest = ask("SELECT digest FROM runs WHERE run_id = 1", signed_database)["digest"][0]
    printed = print_by(visit(first_report(signed_database), "esu-1"), ESU_IN_FULL)
    assert len(printed) > 2
    for sheet in printed:
        assert "run 1" in sheet and digest[:12] in sheet
        assert all(f"Unverified sign-off by {name}@example.org" in sheet for name in ("ana", "ben"))
    printed = print_by(visit(decided_report), "Print the report")
    assert len(printed) > 2 and all("nobody has signed" in sheet for sheet in printed)


def test_populations_share_sheets(visit, signed_database):
    printed = print_by(visit(first_report(signed_database), "esu-1"), ESU_IN_FULL)
    assert all(any(name in sheet for sheet in printed[-4:]) for name in COUNTED + UNCOUNTED)
    assert len(printed) <= 6


def test_the_footer_is_not_left_alone_on_the_last_sheet(visit, signed_database):
    page = visit(first_report(signed_database), "esu-1")
    page.locator("footer").evaluate("footer => { footer.style.height = '1200px' }")  # too tall to fit what is left
    assert "Uncounted" in print_by(page, ESU_IN_FULL)[-1]
    assert page.locator("body > footer").is_visible()


def test_the_pages_of_single_surveys_are_not_printed_with_an_esu(visit, noaa_database):
    page = visit(first_report(noaa_database))
    reviewed = {f"stock-{each}" for each in ask("FROM answers.populations", noaa_database)["population_id"]}
    esus = dict(page.evaluate("pages.filter(page => page.dataset.of).map(page => [page.id, page.dataset.of])"))
    esu = next(esu for name, esu in esus.items() if name not in reviewed)
    page.evaluate("for (const figure of document.querySelectorAll('figure')) figure.remove()")  # slow to draw
    visit(first_report(noaa_database), esu)
    page.evaluate("() => { window.print = () => { window.printed = shownPages().map(page => page.id) } }")
    page.get_by_role("button", name=ESU_IN_FULL).click()
    printed = page.wait_for_function("() => window.printed").json_value()
    assert set(printed) == {esu, *(name for name in reviewed if esus[name] == esu)}


def test_a_heading_stays_with_its_picture_wherever_the_sheet_ends(visit, signed_database):
    page = visit(first_report(signed_database), "esu-1")
    page.locator(f"{SHOWN} div.bars").evaluate(
        """bars => {
            let heading = bars;
            while (!heading.matches("h2, h3")) heading = heading.previousElementSibling;
            while (heading.previousElementSibling.tagName !== "H1") heading.previousElementSibling.remove();
            heading.before(window.gap = document.createElement("div"));
            [heading.textContent, bars.firstElementChild.textContent] = ["The heading", "The first bar"];
        }"""
    )
    places = set()
    for height in range(1250, 1550, 50):
        page.evaluate("height => { gap.style.height = `${height}px` }", height)
        printed = sheets(page)
        (place,) = (at for at, sheet in enumerate(printed) if "The heading" in sheet)
        assert "The first bar" in printed[place]
        places.add(place)
    assert places == {0, 1}
