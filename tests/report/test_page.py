"""The report, in a real browser."""

import csv
import shutil
from pathlib import Path

import polars as pl
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.commands import ask, skip_unless_required
from tests.support.counts import noisy_walk, stock
from tests.support.pages import html_of
from viability._base.text import spreadsheet_safe
from viability.report.page import contents

HOSTILE = """=<img src=x onerror="window.ran=1"></script><b>'{{7*7}}&amp;"""


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        skip_unless_required("there is no Chromium on the PATH")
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


def drawn(page):
    """The figures in view, once all are drawn."""
    figures = page.locator(".page:not([hidden]) figure")
    expect(figures.locator(".main-svg:first-child")).to_have_count(figures.count(), timeout=60_000)
    return figures


def cells(table):
    return table.evaluate("table => [...table.tBodies[0].rows].map(row => [...row.cells].map(textOf))")


def saved(page, button):
    with page.expect_download() as download:
        button.click()
    return download.value.path()


def test_the_numbers_on_noaas_report_are_the_databases(visit, noaa_database):
    report = noaa_database.with_name("viability-run-1.html")
    assert report.stat().st_size < 7e6
    page = visit(report)
    stocks = ask("FROM stock_status ORDER BY esu, stock, run_timing", noaa_database)
    for status, number in stocks.filter(pl.col("same_fish_as").is_null())["status"].value_counts().rows():
        expect(page.locator(f".tiles .{status} b")).to_have_text(str(number))
    expect(page.locator(".concerns li").first).to_contain_text("North Lake Washington")
    for row, stored in zip(cells(page.locator("#stock-table")), stocks.to_dicts(), strict=True):
        assert row[0].startswith(stored["stock"]) and row[5].lower().startswith(stored["status"])
        assert (stored["caution"] or "") in row[5] and (stored["concern_reason"] or "")[1:] in row[3]
        is_doubtful = stored["status"] == "growing" and bool(stored["caution"] or stored["is_concern"])
        assert ("with doubts" in row[5]) == is_doubtful
        if stored["lambda_median"]:
            assert row[6].startswith("{lambda_median:.2f} ({lambda_low:.2f} to {lambda_high:.2f})".format(**stored))
        for cell, column in ((row[2], "share_of_baseline"), (row[8], "outlook_p_under_threshold")):
            if stored[column] is not None:
                assert float(cell.split("%")[0].strip("<>").replace(",", "")) == pytest.approx(
                    100 * stored[column], abs=1
                )
    expect(page.locator("#overview .sparks a")).to_have_count(stocks.height)
    expect(page.locator("#overview .sparks .worry")).to_have_count(stocks["is_concern"].sum())

    page.get_by_role("link", name="Stocks", exact=True).click()
    page.get_by_label("Search").fill("methow SPRING")
    expect(page.locator("#found")).to_have_text("1 of 183 stocks")
    page.keyboard.press("Tab")
    page.locator("#stock-table a:visible").press("Enter")
    methow = stocks.filter(stock="Methow River", run_timing="Spring-run")["stock_id"].item()
    expect(page.locator("h1:visible")).to_contain_text("Methow River")
    assert page.url.endswith(f"#stock-{methow}") and drawn(page).count() == 9
    plotted = drawn(page).first.locator(".plot").evaluate("plot => plot.data.find(trace => trace.name == 'Count').y")
    counts = ask(f"SELECT count FROM counts WHERE stock_id = {methow} ORDER BY year", noaa_database)["count"]
    assert [count for count in plotted if count is not None] == pytest.approx(counts.to_list(), rel=1e-3)
    fan = drawn(page).first.locator(".plot").evaluate("plot => plot.data.find(trace => trace.name == 'Forecast').y")
    medians = ask(
        f"SELECT q50 FROM forecasts WHERE stock_id = {methow} AND quantity = 'count' ORDER BY year", noaa_database
    )
    assert fan == pytest.approx(medians["q50"].to_list(), rel=1e-3)
    verdicts = page.locator(f"#stock-{methow} details").last
    expect(verdicts.locator("table")).to_be_hidden()
    verdicts.locator("summary").click()
    expect(verdicts.get_by_role("row").filter(has_text="quasi-extinction")).to_contain_text("full window")

    banded = ask("FROM review_bands WHERE n_zeros > 0 AND start_year >= 2000 AND window_name = 'full'", noaa_database)
    expect(page.locator("#stock-table tr").filter(has_text="Methow River (Spring")).to_contain_text("from a peak")
    falling = [row for row in cells(page.locator("#stock-table")) if row[5].startswith("Declining")]
    assert falling and all("Heed the low end" in row[7] for row in falling)
    expect(page.locator("#esu-1 > p").first).to_contain_text("none is of concern, but 1 was declining")
    rows = page.locator("tr").filter(has_text="! holds").all_text_contents()
    assert banded.height and all(any(row.startswith(name) for row in rows) for name in banded["stock"])
    assert any(row.startswith("Upper Gorge Tributaries (Fall") and "holds 5 zeros" in row for row in rows)


def test_zeros_stay_on_the_log_scale(visit, noaa_database):
    lake = ask("SELECT stock_id FROM stock_status WHERE stock LIKE 'North Lake Washington%'", noaa_database).item()
    figure = drawn(visit(noaa_database.with_name("viability-run-1.html"), f"stock-{lake}")).first
    figure.get_by_role("button", name="Log scale").click()
    axis, points = figure.locator(".plot").evaluate(
        "plot => [plot.layout.yaxis, plot.data.find(trace => trace.name == 'Count').y]"
    )
    assert axis["type"] == "log" and axis["ticktext"][0] == "0"
    assert points[-1] == axis["tickvals"][0] > 10 ** axis["range"][0]


def test_sorting_saving_and_a_phone(visit, example_database):
    page = visit(example_database.with_name("viability-run-1.html"), "stocks")
    page.get_by_role("button", name="λ (95% interval)").click()
    by_growth = ask("SELECT stock FROM stock_status ORDER BY lambda_median NULLS LAST LIMIT 3", example_database)
    shown = cells(page.locator("#stock-table"))
    assert [row[0] for row in shown[:3]] == by_growth["stock"].to_list()
    with saved(page, page.get_by_role("button", name="Save CSV")).open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file))[1:] == [list(map(spreadsheet_safe, row)) for row in shown]
    page.set_viewport_size({"width": 380, "height": 700})
    page.locator("#stock-table a").first.click()
    image = saved(page, drawn(page).first.get_by_role("button", name="Save image"))
    assert image.read_bytes().startswith(b"\x89PNG")
    assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_changes_tests_and_printing(visit, viability, history):
    viability("report", "--since", "check-in", "--out", "report.html")
    page = visit("report.html")
    expect(page.locator("#changed h2")).to_contain_text("check-in")
    page.get_by_role("link", name="Tests of the methods").click()
    assert {"Calibration", "Spread", "Process"} <= {
        text.split()[0] for text in drawn(page).locator("b").all_inner_texts()
    }
    best = ask("SELECT min(brier) FROM latest.backtest_scores").item()
    assert cells(page.locator("#scores"))[0][1].startswith(f"{best:.3f}")
    assert ask("SELECT digest FROM runs WHERE run_id = 3").item() in page.locator("#provenance").text_content()

    visit("report.html", "esu-1")
    page.evaluate("() => { window.print = () => { window.printed = true } }")
    page.get_by_role("button", name="Print with each stock's page").click()
    page.wait_for_function("() => window.printed")
    assert page.locator("h1:visible").count() == 5 and drawn(page).count() > 20
    assert page.locator("details:visible").count() > 4 and not page.locator("details:visible:not([open])").count()
    assert page.pdf().startswith(b"%PDF")


def test_users_text_stays_text(visit, viability, folder):
    counts = [(HOSTILE, HOSTILE, HOSTILE, 2000 + year, 900 - 40 * year + year % 3 * 50) for year in range(20)]
    pl.DataFrame(counts, ["esu", "stock", "species", "year", "count"], orient="row").write_csv("counts.csv")
    viability("run", "counts.csv", "--label", HOSTILE, "--out", "report.html")
    page = visit("report.html", "esu-1")
    page.set_viewport_size({"width": 1400, "height": 800})
    expect(page.locator("h1:visible")).to_have_text(HOSTILE)
    assert drawn(page).first.locator(".ytick").text_content() == HOSTILE
    table = saved(page, page.get_by_role("button", name="Save CSV").first)
    assert pl.read_csv(table)["Stock"].item() == f"'{HOSTILE}"
    page.locator("table a:visible").first.click()
    expect(page.locator("h1:visible")).to_contain_text(HOSTILE)
    assert drawn(page).count() >= 5 and page.locator("img").count() == 0 and page.evaluate("window.ran") is None


def test_any_run_has_a_report_and_nothing_else_is_overwritten(viability, history):
    for run in range(1, 7):
        viability("report", "--run", run)
        assert ask(f"SELECT digest FROM runs WHERE run_id = {run}").item() in Path(
            f"viability-run-{run}.html"
        ).read_text("utf-8")
    before = history.read_bytes()
    assert "is not a report" in viability("report", "--out", history, code=1).err
    assert "folder does not exist" in viability("report", "--out", "absent/report.html", code=1).err
    assert history.read_bytes() == before


def test_a_large_run_gets_its_pages_by_esu(viability, example, monkeypatch):
    monkeypatch.setattr(contents, "MOST_STOCK_PAGES", 10)
    viability("report", "--out", "all.html")
    viability("report", "--esu", "north", "--out", "north.html")
    assert [Path(name).read_text("utf-8").count(' data-of="esu') for name in ("all.html", "north.html")] == [0, 4]
    assert "No ESU has 'east'" in viability("report", "--esu", "east", code=1).err


def test_a_report_says_what_its_figures_rest_on(viability, history, folder):
    stock("Other", noisy_walk(1, 30)).write_csv("other.csv")
    (folder / "fine.toml").write_text("confidence = 0.975")
    viability("run", "other.csv", "--replace", "--config", "fine.toml")
    replaced, first = html_of("viability-run-9.html"), viability("report", "--run", 1)
    assert "Stocks added: 1, removed: 15." in replaced and "changed status" not in replaced
    assert "97.5% intervals" in replaced and "Backtest on these counts" not in replaced
    assert "Ivy Creek: it is counted in 6" in html_of(first.out.split()[-1])
    assert "came after" in viability("report", "--run", 1, "--since", 2, code=1).err


def test_a_population_stands_for_its_surveys(visit, viability, history):
    viability("report", "--out", "report.html")
    population = ask("SELECT population_id FROM latest.population_status").item()
    page = visit("report.html")
    expect(page.locator("#overview .sparks a").filter(has_text="Willow Lake")).to_have_count(1)
    expect(page.locator("#stock-table tr").filter(has_text="Willow Lake")).to_have_count(1)
    page.locator("#overview .sparks a").filter(has_text="Willow Lake").click()
    own = page.locator(f"#stock-{population}")
    for words in ("Smsy", "Red List criterion A2", "COSEWIC A2", "it counts 0.5"):
        expect(own).to_contain_text(words)
    traces = drawn(page).nth(1).locator(".plot").evaluate("plot => plot.data")
    weir, redds = (next(trace for trace in traces if name in trace["name"]) for name in ("weir", "redds"))
    assert redds["y"] == pytest.approx(weir["y"][-8:], rel=0.01)
    assert weir["error_y"]["array"] == pytest.approx([0.216 * count for count in weir["y"]], rel=0.02)
    assert "error_y" not in redds
    own.get_by_role("link", name="Willow Lake [redds]").click()
    expect(page.locator(".page:not([hidden])")).to_contain_text("This is one survey")
