"""Totals from the command line, and the decision that a twin is a population after all."""

from pathlib import Path

import docx
import polars as pl

from tests.support.commands import ask
from tests.support.counts import region
from tests.support.decisions import COUNTS, command, decide
from tests.support.entries import add_run, load


def words(*arguments, code=0):
    found = command(*arguments, code=code)
    return " ".join((found.err if code else found.out).split())


def total_in(year):
    return ask(f"FROM answers.totals WHERE level = 'esu' AND year = {year}").row(0, named=True)


def test_every_output_gives_the_total_that_sql_does(reviewed):
    sentence = f"In 2019 the 3 populations in its total had {total_in(2019)['total']:,.0f} natural-origin fish."
    command("report", "--out", "page.html")
    command("report", "--out", "chapter.docx")
    page = Path("page.html").read_text(encoding="utf-8")
    chapter = " ".join(each.text for each in docx.Document("chapter.docx").paragraphs)
    for text in (words("status"), words("explain", "Coast"), words("explain", "north"), page, chapter):
        assert sentence in text
    assert "What may come for the summed counts" not in page


def test_an_excluded_count_is_filled_and_explain_and_diff_say_so(reviewed):
    before = total_in(2018)["total"]
    decide("exclude", "Birch", "--year", "2018")
    add_run()
    now = total_in(2018)
    weight = ask("SELECT weight FROM answers.total_members WHERE population = 'Birch' LIMIT 1").item()
    alder = ask("FROM counts WHERE stock = 'Alder' AND year = 2018").row(0, named=True)
    explained = words("explain", "Coast", "--year", "2018")
    assert f"Birch {now['total'] - now['counted']:,.1f} {weight:,.1f} filled in, as decision 1 leaves out" in explained
    assert f"{alder['count']:,.0f} in counts.csv, row {alder['source_row']} (load 1)" in explained
    assert "Its totals are of 2000-2019" in words("explain", "Coast", "--year", "1980", code=1)
    difference = words("diff", "1", "2").partition("Totals that changed")[2]
    assert f"the total for 2018 went from {before:,.0f} to {now['total']:,.0f}" in difference
    assert "Why: for Birch, by decision 1, its 2018 count is left out" in difference


def test_diff_names_a_member_that_leaves(reviewed):
    decide("exclude", "Birch")
    add_run()
    assert "Birch left the total" in words("diff", "1", "2")
    assert "That rests on current counts of 2 of its 3 populations" not in words("status", "--run", "1")
    assert "current counts of 2 of its 3 populations" in words("status")


def test_a_kept_twin_is_rated_and_enters_totals_only_if_its_counts_differ(folder):
    alder = COUNTS.filter(stock="Alder").tail(18)
    differs = pl.when(pl.col("year") < 2010).then(pl.col("count") + 7).otherwise("count")
    load(
        region(
            COUNTS, alder.with_columns(stock=pl.lit("Same")), alder.with_columns(stock=pl.lit("Near"), count=differs)
        )
    )
    add_run()
    assert set(ask("FROM answers.left_out")["population"]) == {"Same", "Near"}
    assert "nothing to keep" in decide("keep", "Birch", code=1).err
    assert "Near" in command("decide", "keep", "Near", "--dry-run").out
    for name in ("Same", "Near"):
        decide("keep", name, reason="It has a weir of its own")
    add_run()
    assert ask("FROM answers.left_out").is_empty()
    assert ask("SELECT count(abundance) FROM answers.populations").item() == 5
    assert ask("SELECT population FROM answers.total_members WHERE level = 'esu' AND NOT is_member").item() == "Same"
    assert "Same is not in the total, as its counts equal those of Alder in every year" in words("status")
