"""Reading a report, as a file and in a browser."""

import csv
from pathlib import Path

from playwright.sync_api import expect

from tests.support.commands import ask

HOSTILE = """=<img src=x onerror="window.ran=1"></script><b>'{{7*7}}&amp;"""
SHOWN = ".page:not([hidden])"


def html_of(path):
    """A report's HTML with each run of white space as one space, so that it does not matter where a template wraps."""
    return " ".join(Path(path).read_text(encoding="utf-8").split())


def first_report(database):
    return database.with_name("viability-run-1.html")


def address_of(population, database):
    found = ask("FROM answers.populations", database).filter(population=population)
    return f"stock-{found['population_id'].item()}"


def drawn(page):
    """The figures in view, once all are drawn."""
    figures = page.locator(f"{SHOWN} figure:visible")
    expect(figures.locator(".main-svg:first-child")).to_have_count(figures.count(), timeout=60_000)
    return figures


def traces(figure):
    return {trace.get("name"): trace for trace in figure.locator(".plot").evaluate("plot => plot.data")}


def open_evidence(page):
    evidence = page.locator(f"{SHOWN} details.evidence")
    evidence.locator("> summary").click()
    return evidence


def rows_of(table):
    """The rows in view, each as the lines of its cells, by heading."""
    return table.evaluate(
        """table => [...table.tBodies[0].rows].filter(row => !row.hidden).map(row => Object.fromEntries(
            [...row.cells].map((cell, at) => [
                textOf(table.tHead.rows[0].cells[at]), cell.innerText.split("\\n").map(line => line.trim())
            ])))"""
    )


def saved(page, button):
    with page.expect_download() as download:
        button.click()
    return download.value.path()


def saved_rows(page, table):
    path = saved(page, table.get_by_role("button", name="Save CSV"))
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
