"""What the report says, in a real browser."""

import re

import polars as pl
import pytest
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
    saved_rows,
    traces,
)
from tests.support.review import terminal_rows
from viability._base.text import stock_label
from viability.model import formats
from viability.report.review import words


@pytest.mark.parametrize("name", ["noaa_database", "decided_database"])
def test_the_page_the_terminal_and_the_view_agree(visit, viability, request, name):
    database = request.getfixturevalue(name)
    populations = ask("FROM answers.populations", database)
    lines = terminal_rows(viability("status", "--db", database).out, populations)
    page = visit(max(database.parent.glob("viability-run-*.html")), "stocks")
    table = page.locator("#stock-table")
    ids = table.locator("tbody tr").evaluate_all("rows => rows.map(row => row.dataset.population)")
    rows = dict(zip(map(int, ids), rows_of(table), strict=True))
    answers = page.evaluate("ids => ids.map(id => textOf(document.querySelector(`#stock-${id} > .answers`)))", ids)
    answers = dict(zip(rows, answers, strict=True))
    assert rows.keys() == lines.keys()
    for each in populations.iter_rows(named=True):
        row, said, (is_marked, cells) = (found[each["population_id"]] for found in (rows, answers, lines))
        assert row["Population"][0] == stock_label(each["population"], each["run_timing"])
        assert bool(row["Concern"][0]) == is_marked == each["is_concern"]
        figures = {
            "Abundance": formats.abundance_words(each),
            "Of goal": formats.share_words(each["share_of_goal"]),
            "Of baseline": "" if each["goal"] else formats.baseline_words(each),
            "25-year risk": formats.risk_words(each),
            "Trend": each["trend_label"] if each["trend"] is not None else "",
        }
        for heading, figure in ((heading, figure) for heading, figure in figures.items() if figure):
            assert row[heading][0] == figure and figure.replace(" of ", " of its baseline of ") in said.replace(
                "above its baseline of", "above"
            )
            assert {figure, f"{figure} (any origin)", f"{figure} (index)"} & set(cells)
        if each["rating"]:
            assert row["Rating"][0] == each["rating"] and f" '{each['rating']}'" in said
            assert any(cell.startswith(each["rating"]) for cell in cells)
        if each["trend"] is not None:
            trend, low, high = (formats.yearly_words(each[column]) for column in ("trend", "trend_low", "trend_high"))
            assert row["Trend"][1] == f"{trend} a year" and trend in cells
            assert float(trend.rstrip("%")) == pytest.approx(100 * each["trend"], abs=0.051)
            assert f"{trend} a year{',' if each['trend_doubt'] else f' (95% interval {low} to {high})'}" in said
        assert formats.outlook_words(each) in said


def test_noaas_charts_and_evidence_are_the_databases(visit, noaa_database):
    assert first_report(noaa_database).stat().st_size < 10e6
    stocks = ask("FROM stock_status", noaa_database)
    methow = stocks.filter(stock="Methow River", run_timing="Spring-run")["stock_id"].item()
    page = visit(first_report(noaa_database), f"stock-{methow}")
    years = ask(f"FROM answers.years WHERE population_id = {methow} ORDER BY year", noaa_database)
    assert drawn(page).count() == 2
    used = ask(f"FROM answers.broods WHERE population_id = {methow} AND is_used ORDER BY year", noaa_database)
    broods = traces(drawn(page).last)["Used for its productivity"]
    assert (*broods["x"], *broods["y"]) == pytest.approx((*used["parents"], *used["recruits"]), rel=1e-3)
    for name, column in (("Counted", "counted"), ("Smoothed", "smoothed")):
        plotted = [value for value in traces(drawn(page).first)[name]["y"] if value is not None]
        assert plotted == pytest.approx(years[column].drop_nulls().to_list(), rel=1e-3)

    evidence = page.locator(f"{SHOWN} details.evidence")
    own = stocks.filter(stock_id=methow).row(0, named=True)
    expect(evidence).to_contain_text("{lambda_median:.2f} ({lambda_low:.2f} to {lambda_high:.2f})".format(**own))

    banded = ask("FROM review_bands WHERE n_zeros > 0 AND start_year >= 2000 AND window_name = 'full'", noaa_database)
    rows = page.locator("tr").filter(has_text="! holds").all_text_contents()
    assert banded.height and all(any(row.startswith(name) for row in rows) for name in banded["stock"])
    assert any(row.startswith("Upper Gorge Tributaries (Fall") and "holds 5 zeros" in row for row in rows)


def test_zeros_stay_on_the_log_scale(visit, noaa_database):
    with_zeros = ask("SELECT min(population_id) FROM answers.years WHERE counted = 0", noaa_database).item()
    figure = drawn(visit(first_report(noaa_database), f"stock-{with_zeros}")).first
    figure.get_by_role("button", name="Log scale").click()
    axis = figure.locator(".plot").evaluate("plot => plot.layout.yaxis")
    assert axis["type"] == "log" and axis["ticktext"][0] == "0"
    lowest = min(count for count in traces(figure)["Counted"]["y"] if count is not None)
    assert lowest == axis["tickvals"][0] > 10 ** axis["range"][0]


def test_each_plan_rates_the_groups(visit, decided_report, decided_database):
    page = visit(decided_report, "esu-1")
    ratings = ask("FROM answers.ratings WHERE plan = 'recovery_goals' AND level <> 'population'", decided_database)
    scorecard = rows_of(page.locator(f"{SHOWN} table").first)
    (group,), (esu,) = (ratings.filter(level=level).to_dicts() for level in ("mpg", "esu"))
    assert [(row["Group"][0], row["Rating"][0]) for row in scorecard] == [(group["mpg"], group["rating"])]
    assert scorecard[0]["Why"][0].startswith("Both of its populations must reach their goals, and 1 does.")
    expect(page.locator(f"{SHOWN} .lead").first).to_contain_text(f"It is rated '{esu['rating']}': {esu['reason']}.")
    expect(page.locator(SHOWN)).to_contain_text("if at least half of its populations meet their goals")
    measured = rows_of(page.locator(f"{SHOWN} table").nth(1))
    assert (measured[0]["Counted populations"], measured[0]["Figures rest on"]) == (["2"], ["all"])
    expect(page.locator(f"{SHOWN} .bars .track")).to_have_count(2)
    visit(decided_report, address_of("Fir Creek", decided_database))
    expect(page.locator(f"{SHOWN} > .answers dd").filter(has_text=re.compile("rated( it)? '"))).to_have_count(2)
    assert traces(drawn(page))["Goal"]["y"] == [9000, 9000]


def test_a_decision_shows_its_reason_and_what_it_replaced(visit, decided_report, decided_database):
    page = visit(decided_report, "stocks")
    (fir,) = (row for row in rows_of(page.locator("#stock-table")) if row["Population"][0] == "Fir Creek")
    assert fir["Rating"] == ["meets goal", "set by the analyst; the plan gives 'under a quarter'"]
    page.locator("#stock-table").get_by_role("link", name="Fir Creek").click()
    for text in (
        "The plan would give 'under a quarter'",
        f"The panel agreed {HOSTILE}",
        f"The weir washed out {HOSTILE}",
    ):
        expect(page.locator(SHOWN)).to_contain_text(text, use_inner_text=True)
    plotted = traces(drawn(page))
    (left_out,) = (trace for trace in plotted.values() if trace.get("marker", {}).get("symbol") == "x")
    assert left_out["x"] == [2008] and dict(zip(*map(plotted["Counted"].get, "xy"), strict=True)).get(2008) is None
    visit(decided_report, address_of("Lost Creek", decided_database))
    expect(page.locator(SHOWN)).to_contain_text(f"A survey is planned {HOSTILE}")


def test_changes_since_a_run_have_their_causes(visit, decided_report, history_report):
    page = visit(decided_report)
    fir = page.locator("#review-changes tr").filter(has=page.get_by_role("link", name="Fir Creek"))
    for text in ("'under a quarter' to 'meets goal'", "The panel agreed"):
        expect(fir).to_contain_text(text)
    visit(history_report)
    expect(page.locator("#changed h2")).to_contain_text("check-in")
    dogwood = page.locator("#review-changes tr").filter(has=page.get_by_role("link", name="Dogwood Creek"))
    expect(dogwood).to_contain_text("revised")


def test_users_text_stays_text(visit, decided_report):
    page = visit(decided_report, "esu-1")
    page.set_viewport_size({"width": 1400, "height": 800})
    expect(page.locator("h1:visible")).to_have_text(HOSTILE)
    open_evidence(page)
    assert HOSTILE in drawn(page).locator(".ytick").all_text_contents()
    table = page.locator(f"{SHOWN} table:has([data-population])")
    assert f"'{HOSTILE}" in [row["Population"] for row in saved_rows(page, table)]
    table.get_by_role("link", name=HOSTILE).click()
    expect(page.locator("h1:visible")).to_contain_text(HOSTILE)
    assert drawn(page).count() == 1 and page.locator("img").count() == 0 and page.evaluate("window.ran") is None


def test_the_tests_of_the_methods(visit, history_report, history_database):
    page = visit(history_report, "tests")
    titles = {text.split()[0] for text in drawn(page).locator("b").all_inner_texts()}
    assert {"Calibration", "Spread", "Process"} <= titles
    best = ask("SELECT min(brier) FROM latest.backtest_scores", history_database).item()
    expect(page.locator("#scores tbody td").first).to_contain_text(f"{best:.3f}")
    digest = ask("SELECT digest FROM runs WHERE run_id = 3", history_database).item()
    expect(page.locator("#provenance")).to_contain_text(digest)


def test_a_population_stands_for_its_surveys(visit, history_report):
    page = visit(history_report, "stocks")
    page.locator("#stock-table a").filter(has_text="Willow Lake").click()
    expect(page.locator(f"{SHOWN} > .answers")).to_contain_text("Its reference survey is weir")
    evidence = open_evidence(page)
    for text in ("Smsy", "Red List criterion A2", "COSEWIC A2", "it counts 0.5"):
        expect(evidence).to_contain_text(text)
    plotted = traces(drawn(page).filter(has_text="Each survey"))
    weir, redds = (next(plotted[name] for name in plotted if survey in name) for survey in ("weir", "redds"))
    assert redds["y"] == pytest.approx(weir["y"][-8:], rel=0.01)
    assert weir["error_y"]["array"] == pytest.approx([0.216 * count for count in weir["y"]], rel=0.02)
    assert "error_y" not in redds
    evidence.get_by_role("link", name="Willow Lake [redds]").click()
    expect(page.locator(SHOWN)).to_contain_text("This is one survey")


def test_rapid_status_and_scenarios(visit, history_report, history_database):
    page = visit(history_report)
    stored = ask("FROM latest.rapid_status WHERE stock = 'Alder Creek' ORDER BY year", history_database)
    timeline = page.locator("#overview .timeline tr").filter(has_text="Alder Creek")
    colours = timeline.locator("td[title]").evaluate_all("cells => cells.map(cell => cell.className)")
    assert colours == stored["status"].to_list()
    timeline.get_by_role("link").click()
    expect(open_evidence(page).get_by_role("heading", name="Rapid status")).to_contain_text(colours[-1])

    visit(history_report, address_of("Willow Lake", history_database))
    page.locator(SHOWN).get_by_role("link", name="West sockeye").click()
    grid = open_evidence(page).locator("table").filter(has=page.locator("thead", has_text="passage"))
    (willow,) = (row for row in rows_of(grid) if row["Stock"] == ["Willow Lake"])
    risks = ask(
        "FROM latest.what_ifs WHERE population = 'Willow Lake' AND metric = 'quasi_extinction'", history_database
    )
    assert willow["From"][0].startswith("curves")
    assert willow["passage"][0] in map(words.percent, risks["probability"])


def test_a_finding_names_its_stock_in_full_and_leads_to_it(visit, noaa_database):
    findings = ask("FROM quality_findings WHERE stock_id IS NOT NULL", noaa_database)
    page = visit(first_report(noaa_database), "quality")
    named = page.locator("#findings th a").evaluate_all(
        "links => links.map(link => [link.hash, textOf(link), textOf(link.closest('th').querySelector('small'))])"
    )
    assert set(map(tuple, named)) == {
        (f"#stock-{row['stock_id']}", stock_label(row["stock"], row["run_timing"]), row["esu"])
        for row in findings.iter_rows(named=True)
    }


@pytest.mark.parametrize("version", [7, 19])
def test_a_run_from_before_reviews_keeps_its_pages(visit, viability, upgraded, version):
    upgraded(version)
    viability("report", "--out", "report.html")
    stocks = ask("FROM latest.stock_status")
    page = visit("report.html")
    page.get_by_role("link", name="Stocks", exact=True).click()
    expect(page.locator("#stock-table")).to_be_visible()
    shown = {row["Stock"][0]: row["Past trend"][0].lower() for row in rows_of(page.locator("#stock-table"))}
    stored = stocks.filter(pl.col("stock").is_in(list(shown))).select("stock", "status").rows()
    assert stored and all(shown[name].startswith(status.replace("_", " ")) for name, status in stored)
    first = page.locator("#stock-table a").first
    expect(first).to_have_text(page.locator(".concerns a").first.text_content())
    page.locator("#only-concerns").check()
    expect(page.locator("#stock-table tbody tr:visible")).to_have_count(page.locator(".worry").count() // 2)
    page.locator("#only-concerns").uncheck()
    first.click()
    assert drawn(page).count() >= 1
