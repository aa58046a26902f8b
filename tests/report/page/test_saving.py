"""Tables and pictures saved from the report, in a real browser."""

import pytest

from tests.support.commands import ask
from tests.support.pages import HOSTILE, SHOWN, address_of, drawn, first_report, saved, saved_rows


def test_a_saved_table_has_numbers_that_agree_with_sql(visit, example_database):
    page = visit(first_report(example_database), "stocks")
    rows = {row["Population"]: row for row in saved_rows(page, page.locator("#stock-table"))}
    stored = ask("FROM answers.populations WHERE trend IS NOT NULL AND abundance >= 1", example_database)
    assert stored["trend"].min() < 0 and stored["abundance"].max() > 1000
    for each in stored.iter_rows(named=True):
        row = rows[each["population"]]
        assert float(row["Abundance"]) == pytest.approx(each["abundance"], rel=0.01, abs=0.5)
        assert float(row["Trend, a year"].removesuffix("%")) == pytest.approx(100 * each["trend"], abs=0.51)
    assert not [text for row in rows.values() for text in row.values() if text.startswith("'")]


def test_only_text_that_could_be_a_formula_is_guarded(visit, decided_report):
    page = visit(decided_report, "stocks")
    table = page.locator("#stock-table")
    cases = {
        "<th>-5<td>-9.7%": ["'-5", "-9.7%", ""],
        "<th>1,234<td>1,234 <small>index</small> <small>to 2014</small>": ["1,234", "1234", "index; to 2014"],
        "<th>007<td>+1,250%": ["007", "1250%", ""],
        "<th>@a<td>\N{MINUS SIGN}40% (-60% to +3%)": ["'@a", "-40%", "(-60% to +3%)"],
        "<th>b<td>-19% to +2%": ["b", "\N{MINUS SIGN}19% to +2%", ""],
        "<th>c<td>-2+3 <small>=A1</small>": ["c", "'-2+3", "'=A1"],
    }
    table.evaluate(
        """(table, rows) => {
            table.tHead.innerHTML = "<tr><th>Name<th>Answer";
            table.tBodies[0].innerHTML = rows.map(row => `<tr>${row}`).join("");
        }""",
        list(cases),
    )
    rows = saved_rows(page, table)
    assert list(rows[0]) == ["Name", "Answer", "Answer, details"]
    assert [list(row.values()) for row in rows] == list(cases.values())


def test_a_number_in_brackets_is_not_saved_as_an_accountants_loss(visit, decided_report):
    page = visit(decided_report, "stocks")
    table = page.locator("#stock-table")
    table.locator("tbody td").first.evaluate("cell => { cell.innerHTML = '85 <small>(1,088)</small>' }")
    row = saved_rows(page, table)[0]
    assert [text for name, text in row.items() if name.endswith(", in brackets")] == ["1088"]


def test_saved_files_have_short_names(visit, example_database):
    page = visit(first_report(example_database))

    def name_from(button):
        with page.expect_download() as download:
            page.locator(SHOWN).get_by_role("button", name=button).last.click()
        return download.value.suggested_filename

    name = name_from("Save CSV")
    assert len(name) <= 44 and "population" in name and not any(map(str.isdigit, name))
    visit(first_report(example_database), address_of("Juniper Creek", example_database))
    drawn(page)
    assert name_from("Save image").startswith("juniper-creek-")


def test_a_saved_chart_has_its_whole_caption_and_says_where_it_is_from(visit, decided_report):
    page = visit(decided_report, "esu-1")
    figure = drawn(page).first
    caption = figure.locator("figcaption").inner_text().replace("Save image", "").replace("Log scale", "").split()
    assert len(caption) > len(figure.locator("figcaption b").inner_text().split())
    page.evaluate(
        "() => { const save = Plotly.downloadImage; Plotly.downloadImage = (...all) => save(...window.given = all) }"
    )
    assert saved(page, figure.get_by_role("button", name="Save image")).read_bytes().startswith(b"\x89PNG")
    lines = page.evaluate(
        """async () => {
            const plot = await Plotly.newPlot(document.body.appendChild(document.createElement("div")), given[0]);
            return [...plot.querySelectorAll(".gtitle .line")].map(line => line.textContent.replaceAll("\u200b", ""));
        }"""
    )
    assert " ".join(lines[:-2]).split() == caption
    assert lines[-2:] == [HOSTILE, "Status review, run 2"]
