"""The three answers, and the terminal table."""

import json

import pytest

from tests.support.commands import ask
from tests.support.counts import assessed, noisy_walk, one, region, stock
from viability import Settings
from viability._base.text import share_of, signed_change
from viability.report.evidence.status_words import tally_of, three_answers, urgency, verdict_words


@pytest.fixture(scope="module")
def stocks():
    steady = noisy_walk(1, 30, 0, 0.03, 0.1)
    rebound = [5000] * 12 + list(noisy_walk(2, 20, 0.08, 0.02, 0.05, 60))
    tables = assessed(
        region(
            stock(
                "Halved", [1000, 1100, 900] * 4 + [700] * 14 + [400, 600, 450, 550], species="chinook", frac_wild=0.8
            ),
            stock("Rebound", rebound, 1988, species="chinook"),
            stock("Redds", steady / 100, species="chinook", count_type="index"),
            stock("Wolves", noisy_walk(3, 30, 0, 0.03, 0.1), species="wolf"),
            stock("Gone", [*noisy_walk(4, 26), 0, 0, 0, 0], species="chinook"),
            stock("Old", noisy_walk(5, 15), species="chinook"),
            stock("Once", [70], 2019, species="chinook"),
        ),
        windows={"use": ["recent"]},
    )
    return {
        row["stock"]: one(tables["units"], stock_id=row["stock_id"]) | row for row in tables["stock_status"].to_dicts()
    }


def answers_of(row):
    return three_answers(row, Settings().model_dump(mode="json"))


def test_the_sentences_give_the_stocks_numbers(stocks):
    row = stocks["Halved"]
    standing, past, outlook = (answer.text for answer in answers_of(row))
    assert (
        standing
        == "In 2016-2019 it averaged 500 fish (400 wild-born), which is 50% of its 1990-2001 baseline of 1,000."
    )
    assert (
        f"changed by {row['change']:+.0%} (95% interval {row['change_low']:+.0%} to {row['change_high']:+.0%}" in past
    )
    assert "ending in 2029" in outlook and "under 50 fish is" in outlook
    aiming = answers_of(row | {"recovery_target": 800, "share_of_target": 0.5, "outlook_p_under_target": 0.7})
    assert "50% of its target of 800" in aiming[0].text and "under its target is 70%" in aiming[2].text


def test_only_fish_are_called_fish_and_what_is_missing_is_said(stocks):
    said = {name: " ".join(part for answer in answers_of(row) for part in answer) for name, row in stocks.items()}
    assert "on its index" in said["Redds"] and "under 50" not in said["Redds"]
    assert "individuals" in said["Wolves"] and "fish" not in said["Wolves"]
    assert "no count after 2004" in said["Old"]
    assert all(words in said["Gone"] for words in ("averaged 0 fish", "no past trend", "No forecast"))
    assert "no baseline" in said["Once"] and not any("None" in text for text in said.values())


def test_good_news_in_doubt_is_never_plain(stocks):
    standing, past, _ = answers_of(stocks["Rebound"])
    assert "growing, which is not plain good news" in past.text
    assert standing.warning.startswith("Of concern") and past.warning.startswith("Caution")
    assert "growing:" in answers_of(stocks["Rebound"] | {"caution": None, "is_concern": False})[1].text
    words = [
        verdict_words({"verdict": "met", "is_robust": robust, "is_in_doubt": False}) for robust in (True, False, None)
    ]
    assert words == ["met", "met, not robust", "met"]


def test_the_worst_come_first_and_the_same_fish_count_once(stocks):
    assert [row["stock"] for row in sorted(stocks.values(), key=urgency)][:2] == ["Gone", "Rebound"]
    first = stocks["Rebound"]
    twin = first | {"stock_id": 1, "same_fish_as": first["stock_id"]}
    tally = tally_of([first, twin])
    assert (tally.stocks, tally.repeats, tally.of_concern, tally.statuses["growing"]) == (1, 1, 1, 1)


def test_rounding_claims_neither_none_nor_all():
    assert [share_of(share) for share in (0, 0.004, 0.998, 12.5)] == ["0%", "<1%", "99%", "1,250%"]
    assert [signed_change(change) for change in (-0.99999, -0.4, 11.2, 120)] == ["-99.9%", "-40%", "+1,120%", "x120"]


def test_noaas_table_fits_a_terminal_and_keeps_every_warning(viability, noaa_database):
    table = viability("status", "--evidence", "--db", noaa_database).out
    assert max(map(len, table.splitlines())) <= 120
    stored, flowing = ask("FROM stock_status", noaa_database), " ".join(table.split())
    assert all(words in flowing for name in ("caution", "concern_reason") for words in stored[name].drop_nulls())
    assert f"{stored['same_fish_as'].null_count()} stocks:" in table and "the same fish count once" in flowing


def test_the_query_ranks_as_the_table_does(viability, example):
    listed = json.loads(viability("query", "worst_stocks", "--format", "json").out)
    names = [row["stock"] for row in listed]
    ranked = sorted(ask("FROM stock_status ORDER BY esu, stock").to_dicts(), key=urgency)
    assert len(names) > 10 and names == [row["stock"] for row in ranked if row["stock"] in names]


def test_a_run_of_the_released_version_still_reads(viability, upgraded):
    upgraded(7)
    table = viability("status").out
    row = ask("FROM latest.stock_status WHERE method IS NOT NULL ORDER BY stock").row(0, named=True)
    assert f"{row['lambda_median']:.2f} ({row['lambda_low']:.2f}-" in table and "stored no standing" in table
    explained = viability("explain", row["stock_id"]).out
    assert "The last count was" in explained and f"was {row['status']}" in explained and "no outlook" in explained
