import shutil
from pathlib import Path

import polars as pl
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.commands import skip_unless_required
from tests.support.counts import noisy_walk, region, stock
from tests.support.pages import HOSTILE


@pytest.fixture(scope="module")
def browser():
    """Not for the session, since Playwright holds the thread's event loop, which other tests need."""
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        skip_unless_required("there is no Chromium on the PATH")
    expect.set_options(timeout=30_000)  # a busy machine can take seconds over one chart
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])


@pytest.fixture
def visit(browser):
    """Open a report, and at the end require that it logged no error and asked for nothing."""
    page, faults = browser.new_page(), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on(
        "request", lambda request: request.url.startswith(("file:", "blob:", "data:")) or faults.append(request.url)
    )

    def visit(path, address=""):
        page.goto(f"{Path(path).resolve().as_uri()}#{address}")
        return page

    yield visit
    page.close()
    assert faults == []


@pytest.fixture(scope="session")
def history_report(viability, history_database, made_once):
    def write(path):
        viability("report", "--db", history_database, "--since", "check-in", "--out", path.with_name("report.html"))

    return made_once("history_report", write).with_name("report.html")


@pytest.fixture(scope="session")
def decided_database(viability, made_once):
    """Goals, two plans and hostile text. Run 2 has an exclusion, an override and a note."""

    def write(path):
        counts, goals = path.with_name("counts.csv"), path.with_name("goals.csv")
        gappy = [None if year == 5 else count for year, count in enumerate(noisy_walk(2).round())]
        names = {"esu": HOSTILE, "mpg": "Upper", "species": "Chinook"}
        region(stock(HOSTILE, noisy_walk(1, mu=-0.1).round(), **names), stock("Fir Creek", gappy, **names)).write_csv(
            counts
        )
        pl.DataFrame({"population": [HOSTILE, "Fir Creek", "Lost Creek"], "goal": [5000, 9000, 500]}).write_csv(goals)
        plans = ("--plan", "recovery_goals", "--plan", "quasi_extinction")
        viability("run", counts, "--goals", goals, *plans, "--db", path)
        for decision in (
            ("exclude", "Fir Creek", "--year", 2008, "--reason", f"The weir washed out {HOSTILE}"),
            ("override", "Fir Creek", "--rating", "meets goal", "--reason", f"The panel agreed {HOSTILE}"),
            ("note", "Lost Creek", "--text", f"A survey is planned {HOSTILE}"),
        ):
            viability("decide", *decision, "--db", path)
        viability("assess", "--like", 1, "--label", HOSTILE, "--db", path)
        viability("report", "--db", path)

    return made_once("decided", write)


@pytest.fixture(scope="session")
def decided_report(decided_database):
    return decided_database.with_name("viability-run-2.html")
