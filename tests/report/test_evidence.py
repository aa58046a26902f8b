"""The page's evidence, read without a browser."""

import re
from collections import Counter
from html import unescape
from statistics import median

import pytest

from tests.support.pages import html_of
from viability._base.text import TERMINAL_WIDTH
from viability.model.formats import size_words
from viability.report.page import Choice, charts, contents, write_report
from viability.report.page.evidence.comparison import side_by_side
from viability.store.database import Database


def text_of(html):
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", html)).split())


@pytest.fixture(scope="module")
def shown(noaa_database):
    with Database(noaa_database).reading() as connection:
        return contents.contents_of(connection, Choice())


@pytest.fixture(scope="module")
def pages(noaa_database, tmp_path_factory):
    """With the review, and as for a run from before there were reviews."""
    folder = tmp_path_factory.mktemp("evidence")
    paths = {"review": write_report(Database(noaa_database), Choice(), folder / "review.html")}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(contents, "read_review", lambda *_: None)
        paths["old"] = write_report(Database(noaa_database), Choice(), folder / "old.html")
    return {name: re.search(r"<main.*</main>", html_of(path))[0] for name, path in paths.items()}


@pytest.fixture(params=["review", "old"])
def page(pages, request):
    return pages[request.param]


def test_each_caveat_and_term_is_given_once_and_every_link_finds_it(page):
    ids = Counter(re.findall(r'id="(caveat-[^"]+)"', page))
    assert set(ids.values()) == {1} and set(re.findall(r'href="#(caveat-[^"]+)"', page)) <= set(ids)
    for words in ("LC does not mean safe", "totals were assumed", "The risk assumes that the past trend goes on"):
        assert page.count(words) == 1
    glossary = page.partition("<h1>Glossary")[2].partition("</dl>")[0]
    terms = Counter(text_of(term).lower() for term in re.findall(r"<dt.*?<dd", glossary))
    assert set(terms.values()) == {1}


def test_no_raw_name_is_in_prose(page):
    prose = re.sub(r'<section class="page" id="quality".*?</section>|<code>.*?</code>', "", page)
    assert not set(re.findall(r"\w+_\w+", text_of(prose)))


def test_verdict_tallies_add_up(page):
    tallies = re.findall(r"Verdicts <small>Of (\d+):(.*?)</small>", page)
    assert len(tallies) > 100
    assert all(int(total) == sum(map(int, re.findall(r"\d+", parts))) for total, parts in tallies)


def test_a_vote_counts_no_undetermined_way_as_failing(page):
    votes = [(row, found) for row in page.split("<tr>") if (found := re.search(r"<td>it fails in (\d) of", row))]
    assert votes and all(row.split("<td>")[3].count("not met") == int(found[1]) for row, found in votes)
    assert "of 3 ways: 1 not met, 2 undetermined" in page


def test_an_esus_median_is_that_of_its_tiles(pages):
    blocks = re.findall(r"· median ([\d,]+)%(.*?)</div>", pages["old"])
    assert len(blocks) > 10
    for middle, block in blocks:
        tiles = [tile for tile in block.split("<a ") if "· repeat" not in tile]
        shares = [
            int(share.replace(",", "")) for tile in tiles for share in re.findall(r"<b>(?:&lt;)?([\d,]+)%</b>", tile)
        ]
        assert median(shares) == pytest.approx(int(middle.replace(",", "")), abs=1)


def test_a_row_has_one_number_of_stocks(pages):
    table = pages["old"].partition('id="esus"')[2].partition("</table>")[0]
    totals = re.findall(r"</a> ?<td>(\d+)<td>(?:(?!<tr>).)*? of (\d+) stock", table)
    assert len(totals) > 10 and all(first == second for first, second in totals)


def test_the_forecast_drawn_ends_at_the_median_stated(shown):
    for stock in shown["series"]:
        if stock["outlook_median"] is not None:
            assert charts.outlook(stock)["series"][-1]["y"][-1] == pytest.approx(stock["outlook_median"], rel=1e-3)


def test_models_stand_side_by_side_with_reasons_that_hold(shown):
    stocks, blamed = {stock["stock_id"]: stock for stock in shown["series"]}, 0
    for population in shown["review"].populations:
        stock = stocks[population["evidence_id"]]
        for question in side_by_side(stock, population):
            assert question.lines[0].model.startswith("Review") and "odd and even" not in question.why
            if question.name == "Abundance":
                assert question.lines[1].answer == size_words(stock["recent_abundance"], population["basis"] == "index")
            if "hatchery fish" in question.why:
                blamed += 1
                assert population["basis"] == "natural"
                assert any(row["wild"] is not None and row["wild"] < row["count"] for row in stock["counts"])
    assert blamed > 50


def test_explain_wraps_its_verdicts(viability, noaa_database):
    told = viability("explain", "Upper Gorge Tributaries", "--esu", "chum", "--db", noaa_database).out
    verdicts = told.partition("\nVerdicts")[2].partition("\n\n")[0]
    assert "of 3 ways: 1 not met, 2 undetermined" in verdicts
    assert max(map(len, verdicts.splitlines())) <= TERMINAL_WIDTH
