"""One model's good news is never plain where the run's own conclusions differ."""

import json
from contextlib import suppress

import pytest

from viability import Settings
from viability._settings.recruitment import Scenario
from viability.assess import resolve_settings
from viability.assess.evidence.models.recruitment.inquiry import Inquiry, answers
from viability.report.evidence.what_if import esu_lines


@pytest.fixture
def said(viability, noaa_database):
    return lambda *arguments: " ".join(viability(*arguments, "--db", noaa_database).out.split())


def test_a_stock_that_passes_by_its_trend_alone_has_the_runs_verdict_and_its_jump(said):
    text = said("what-if", "Upper Cowlitz River (Fall-run)", "--survival", 1.1)
    assert "It cannot tell, as its trend puts its risk in 25 years at <1%, where the review has 15%." in text
    assert "Caution: This one model passes" in text
    assert "is 'undetermined' (it fails in 1 of 3 ways: under pooled)" in text
    assert "The level of the counts jumps" in text


def test_only_those_that_the_model_passes_and_the_run_does_not_are_marked(said):
    rows = json.loads(said("what-if", "chinook lower columbia", "--survival", 1.1, "--format", "json"))
    assert {(row["stock"], row["run_timing"]) for row in rows if "This one model" in (row["objection"] or "")} == {
        ("Sandy River", "Fall-run"),
        ("Lewis River", "Fall-run"),
        ("Upper Cowlitz River", "Fall-run"),
        ("Hood River", "Spring-run"),
    }
    assert "Caution: This one model passes" in said("explain", "Lewis River (Fall-run)", "--esu", "Chinook")
    assert "This one model" not in said("explain", "Lewis River (Late fall)")


def test_an_esu_says_which_stocks_count_once(said):
    text = said("what-if", "Puget Sound Steelhead", "--survival", 1.2)
    assert ("of 11 stocks" in text, text.count("It cannot tell for")) == (True, 8)  # of 19
    assert "Lake Sammamish (Winter-run) is counted with Cedar River (Winter-run)" in text


def test_a_rule_out_of_reach_has_the_best_chance_that_was_seen(said, noaa_tidy):
    settings, as_now = resolve_settings(Settings(), noaa_tidy), Scenario(name="a")
    stocks = noaa_tidy.filter(esu="Upper Columbia River Steelhead DPS")["stock_id"].unique().to_list()
    found = answers(noaa_tidy, settings, stocks, Inquiry(as_now, settings.risk.usual_rule, ["survival"]))
    found = [each | {"status_flags": None} for each in found]
    text = " ".join(" ".join(esu_lines(found, as_now, "Rule", ["survival"])).split())
    at_tenfold = said("what-if", "Okanogan", "--survival", 10)
    assert "Okanogan River (Summer-run) curves 94% tenfold fails (17% at best)" in text
    assert "running, within 100 years 94% 17%" in at_tenfold
    assert "tenfold fails (5.03% at best)" in text  # not 5%, which would meet the rule


def test_hatchery_fish_are_given_as_the_reason_only_where_the_curve_is_the_gloomier(said):
    text = said("what-if", "Upper Columbia River Spring")
    assert "ones to quote. For Methow River (Spring-run) and Wenatchee River (Spring-run), the curves suppose" in text
    assert "is from a fitted curve, where the review's 20% is from" in said("what-if", "Entiat River (Spring-run)")


def test_a_curve_that_is_far_from_the_review_cannot_tell(said):
    text = said("what-if", "Okanogan")
    assert "Cutting its risk to 5% needs 1.9 times as many." in text
    assert "For each of 2 populations, its counts are few" in said("status")
    assert text.endswith("its stock-recruit curve leads to 13 spawners with nothing changed, where the review has 248.")
    rows = json.loads(said("what-if", "Okanogan", "--format", "json"))
    assert [row["horizon_years"] for row in rows if "leads to 13 spawners" in (row["objection"] or "")] == [100]


@pytest.mark.parametrize("name", ["Upper Skagit River (Late-run)", "Puget Sound Chinook"])
def test_a_highest_harvest_rate_is_never_offered_as_sustainable(said, name):
    assert "only keeps this one risk in bounds" in said("what-if", name, "--solve", "harvest-rate")


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        (("--hatchery-effectiveness", 0.5), "give --hatchery-spawners too"),
        (("--survival", 1.2, "--present-harvest-rate", 0.3), "give --harvest-rate or --solve harvest-rate"),
    ],
)
def test_an_option_that_could_have_no_effect_is_refused(capsys, options, remedy):
    from viability.cli import main

    with suppress(SystemExit):
        main(["what-if", "Alder", *map(str, options)])
    assert remedy in capsys.readouterr().err
