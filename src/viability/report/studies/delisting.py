"""The delisting study's results, in words and a table. ``settings`` are a run's, as stored."""

from collections.abc import Iterator
from itertools import groupby

from viability._base.rows import Row
from viability._base.text import indented_table, percent, wrapped
from viability.report.records.rule_sets import title_of

CAPTION = "% that pass / are undetermined / fail. Failing stocks should fail, and recovered ones pass"


def _titles(settings: Row) -> dict[str, str]:
    own = {each["name"]: title_of(each) for each in settings["criteria"]["definitions"]}
    return {"gompertz": "A gompertz risk of 5% or less in 100 years"} | own


def answers(totals: list[Row], settings: Row) -> Iterator[str]:
    def share(value: float | None) -> str:
        return "an unknown share" if value is None else percent(value)

    for name, (plain, *robust) in groupby(totals, lambda row: row["rule_set"]):
        tested = "".join(
            f"; with the robustness test, {share(row['wrong_delistings'])} and {share(row['wrong_refusals'])}"
            for row in robust
        )
        yield (
            f"{_titles(settings)[name]} passes {share(plain['wrong_delistings'])} of failing stocks and holds back "
            f"{share(plain['wrong_refusals'])} of recovered ones{tested}."
        )


def table(delistings: list[Row], settings: Row) -> tuple[list[str], list[list[str]]]:
    def cell(row: Row) -> str:
        return " / ".join(f"{100 * row[name]:.0f}" for name in ("pass_rate", "undetermined_rate", "fail_rate"))

    conditions = dict.fromkeys(row["scenario"].replace("_", " ") for row in delistings)
    return ["rule set", "robustness test", *conditions], [
        [_titles(settings)[name], "with" if is_tested else "without", *map(cell, found)]
        for (name, is_tested), found in groupby(delistings, lambda row: (row["rule_set"], row["needs_robustness"]))
    ]


def note(delistings: list[Row], settings: Row) -> str:
    plan = settings["delisting_study"]
    truths = ", ".join(
        f"{percent(row['mean_true_risk'])} for the {row['n_stocks']:,} {condition.replace('_', ' ')}"
        for condition, row in {row["scenario"]: row for row in delistings}.items()
    )
    prior = (
        "the shipped prior, as a review does"
        if settings["review"]["prior"] == "shipped"
        else "a prior learned from these simulated stocks, which flatters it, since real ones are less steady"
    )
    is_tried = any(row["rule_set"] == "gompertz" for row in delistings) and all(
        each["name"] != "gompertz" for each in settings["criteria"]["definitions"]
    )
    return (
        f"The stocks are simulated {plan['life_history']}, with a counting variance of {plan['counting_variance']:g}. "
        f"Their true risk of quasi-extinction in 100 years averages {truths}. A stock passes when every verdict of "
        "the rule set is good news; with the robustness test each must also be robust. The rates belong to these "
        "conditions: a stock nearer the line is misjudged more often."
        + (f" The gompertz risk uses {prior}." if is_tried else "")
    )


def delisting_lines(delistings: list[Row], totals: list[Row], settings: Row) -> Iterator[str]:
    for text in answers(totals, settings):
        yield from wrapped(text)
    yield from ("", f"{CAPTION}:", "", *indented_table(*table(delistings, settings)), "")
    yield from wrapped(note(delistings, settings))
