"""A what-if's answers, in words and tables."""

from collections.abc import Iterator, Sequence

from viability._base.flags import Flag, Trait, each_flag, flags_in, flags_with
from viability._base.reasons import REASONS
from viability._base.rows import Row
from viability._base.text import (
    counted,
    fish,
    in_series,
    indented_table,
    percent,
    roughly,
    sentence,
    stock_label,
    wrapped,
)
from viability._settings.recruitment import Scenario
from viability.report.evidence.stock_lookup import full_name

_BY_METHOD = {
    True: "A projection of wild-born spawners from stock-recruit curves, with no hatchery input unless the scenario "
    "adds it. It assumes that the fitted years' conditions go on, and has been too hopeful in backtests on salmon.",
    False: "Without a stock-recruit curve, the change shifts the past growth rate, with no limit from crowding.",
}


def _changes(scenario: Scenario) -> list[str]:
    parts = [f"{name} x{value:g}" for name in ("survival", "capacity") if (value := getattr(scenario, name)) != 1]
    if scenario.harvest_rate is not None:
        parts.append(f"a harvest rate of {100 * scenario.harvest_rate:g}%")
    if scenario.hatchery_spawners:
        number, share = fish(scenario.hatchery_spawners), scenario.hatchery_effectiveness
        parts.append(f"{number} hatchery spawners a year, {share:.0%} as effective as wild ones")
    return parts


def scenario_words(scenario: Scenario) -> str:
    parts = _changes(scenario)
    return ", ".join(parts) + (f", from {scenario.from_year}" if scenario.from_year else "") if parts else "no change"


def is_as_now(scenario: Scenario) -> bool:
    return not _changes(scenario)


def _title(name: str, scenario: Scenario) -> list[str]:
    needed = "what a fitted model adds" + (f", from {scenario.from_year}" if scenario.from_year else "")
    return wrapped(f"{name}: " + (needed if is_as_now(scenario) else f"what if {scenario_words(scenario)}"))


def _table(columns: Sequence[str], rows: Sequence[Sequence[str]], scenario: Scenario) -> list[str]:
    kept = [at for at, name in enumerate(columns) if not (name == "what if" and is_as_now(scenario))]
    return ["", *indented_table([columns[at] for at in kept], [[row[at] for at in kept] for row in rows]), ""]


def event_words(row: Row, goal: float | None = None) -> str:
    limit, years = row["threshold"], row["horizon_years"]
    return {
        "decline_within": f"a {100 * (1 - limit):g}% decline within {years} years",
        "decline_at": f"{100 * (1 - limit):g}% lower in {years} years",
        "extinction_within": f"extinction ({fish(limit)} or fewer) within {years} years",
        "quasi_extinction": f"{fish(limit)} spawners or fewer for 4 years running, within {years} years",
        "recovery": f"being at the {'goal' if limit == goal else 'target'} of {fish(limit)} in {years} years",
    }[row["metric"]]


def obstacle(answer: Row) -> str:
    status = answer["rows"][0]["status"]
    if answer["asks_for_goal"] and answer["goal_obstacle"]:
        return str(answer["goal_obstacle"])
    if status == "ok":
        return "the rule needs total counts, or a recovery target"
    return REASONS[status] + (": give --present-harvest-rate" if status == "harvest_rate_unknown" else "")


def _grave_flags(answers: Sequence[Row]) -> list[Flag]:
    """The flags for breaks in the counts, and those that weaken the projection."""
    found = flags_in(*(row["flags"] for answer in answers for row in answer["rows"]))
    of_status = flags_in(*(answer["status_flags"] for answer in answers))
    return [*each_flag(of_status & flags_with(Trait.BREAK)), *each_flag(found & flags_with(Trait.WEAKENS_PROJECTION))]


def _chance(chance: float, answer: Row) -> str:
    """The chance as a percentage, with decimals where rounding would hide its side of the rule's limit."""
    n_decimals = next((n for n in range(3) if f"{chance:.{n}%}" != f"{answer['limit']:.{n}%}"), 0)
    return f"{chance:.{n_decimals}%}" if n_decimals and 0 < answer["limit"] < 1 else percent(chance)


def _solution(answer: Row, lever: str) -> str:
    if answer["disagreement"]:
        return "cannot tell"
    if lever not in answer["solutions"]:
        return "needs --present-harvest-rate" if answer["tested"] else ""
    value, nearest = answer["solutions"][lever]
    if value is None:
        return f"{'tenfold' if lever == 'survival' else '0%'} fails ({_chance(nearest, answer)} at best)"
    if lever == "survival" and value == 1:
        if answer["has_change"]:
            return "no further gain"
        return "within this rule, but short of its goal" if answer["is_short"] else "none needed"
    return f"{value:.0%}" if lever != "survival" else f"+{value - 1:.0%}"


def _harvest_caution(answers: Sequence[Row]) -> Iterator[str]:
    if any(each["solutions"]["harvest-rate"].value for each in answers if "harvest-rate" in each["solutions"]):
        limit = "meets this one rule" if answers[0]["asks_for_goal"] else "keeps this one risk in bounds"
        yield f"The highest rate only {limit}. For a sustainable rate, see the benchmark u_msy."


def _beyond_capacity(names: str) -> list[str]:
    return wrapped(
        f"Survival alone cannot reach the goal{names}: it is beyond the habitat's capacity, as the curves estimate it. "
        "Try --capacity with --solve survival."
    )


def _verdict(answer: Row, aim: str) -> str:
    if not (tested := answer["tested"]):
        return sentence(f"the rule cannot be tested, as {obstacle(answer)}")
    then, now = _chance(tested["probability"], answer), _chance(tested["baseline_probability"], answer)
    chances = then if then == now else f"{then}, against {now} as now"
    return f"{aim}: {'' if answer['is_reached'] else 'not '}reached ({chances})."


def _why_unlike_review(answer: Row) -> str:
    tested, ours = answer["tested"], f"the review's {answer['review_risk']}"
    if answer["stops_hatchery"]:
        why = f"a fitted curve that supposes that hatchery fish stop spawning, where {ours} supposes that they go on"
    else:
        model = "a fitted curve" if tested["method"] == "recruitment" else "carrying on its past trend"
        why = f"{model}, where {ours} is from another model of its counts"
    return f"That {_chance(tested['baseline_probability'], answer)} is from {why}: quote the review's as its risk."


def _why_table_is_unlike_review(hatchery_names: Sequence[str]) -> str:
    why = (
        f" For {in_series(hatchery_names)}, the curves suppose that hatchery fish stop spawning, where the review "
        "supposes that they go on."
    )
    return "These chances are from other models than the review's risks, which are the ones to quote." + (
        why if hatchery_names else ""
    )


_LEVERS = {"survival": "least gain in survival", "harvest-rate": "highest harvest rate"}


def stock_lines(answer: Row, scenario: Scenario, aim: str, levers: Sequence[str]) -> Iterator[str]:
    yield from _title(full_name(answer), scenario)
    rows = [row for row in answer["rows"] if row.get("metric") != "decline_at"]
    if rows[0]["status"] != "ok" or (answer["asks_for_goal"] and not answer["tested"]):
        yield from wrapped(sentence(f"there is no answer, as {obstacle(answer)}"))
        return
    if answer["disagreement"]:
        yield from wrapped(f"It cannot tell, as {answer['disagreement']}.")
        if is_as_now(scenario):
            return
        yield "So the table shows only which way the change would act."
        levers, answer = (), answer | {"solutions": {}, "is_beyond_capacity": False}
    else:
        yield from wrapped(_verdict(answer, aim))
        if answer.get("review_risk"):
            yield from wrapped(_why_unlike_review(answer))
    if answer["objection"]:
        yield from wrapped(f"Caution: {answer['objection']}")
    yield from (
        f"The {_LEVERS[lever]} that reaches it: {_solution(answer, lever)}." for lever in levers if answer["tested"]
    )
    if answer.get("is_beyond_capacity"):
        yield from _beyond_capacity("")
    if answer["goal"] and answer["goal_obstacle"] and not answer["asks_for_goal"]:
        yield from wrapped(f"The goal is left out, as {answer['goal_obstacle']}.")
    yield from _harvest_caution([answer])
    if is_as_now(scenario):
        rows = [row for row in rows if row["horizon_years"] == (answer["tested"] or row)["horizon_years"]]
    rows.sort(key=lambda row: row["horizon_years"] if row["metric"] == "recovery" else 0)
    table = [
        (
            f"Chance of {event_words(row, answer['goal'])}",
            percent(row["baseline_probability"]),
            percent(row["probability"]),
        )
        for row in rows
    ]
    sizes = {
        row["horizon_years"]: row
        for row in rows
        if row["metric"] == "decline_within" and row["median_spawners"] is not None
    }
    table += [
        (
            f"Median wild spawners in {years} years",
            roughly(row["baseline_median_spawners"]),
            roughly(row["median_spawners"]),
        )
        for years, row in sizes.items()
    ]
    yield from _table(("", "as now", "what if"), table, scenario)
    rate = answer["present_harvest_rate"]
    harvest = "the harvest rate is unknown" if rate is None else f"the harvest rate is {rate:.0%}"
    broods = counted(answer["n_broods"], "complete brood")
    method = _BY_METHOD[answer["rows"][0]["method"] == "recruitment"]
    yield from wrapped(f"{method} By the ages in its counts it has {broods}; as now, {harvest}.")
    for flag in _grave_flags([answer]):
        yield from wrapped(f"Caution: {flag.words}")


def _goal_cell(answer: Row, scenario: Scenario) -> str:
    if not (row := answer["at_goal"]):
        return ""
    if answer["asks_for_goal"]:
        return fish(answer["goal"])
    now = "" if is_as_now(scenario) else f"{percent(row['baseline_probability'])} to "
    return now + percent(row["probability"])


def esu_lines(answers: Sequence[Row], scenario: Scenario, aim: str, levers: Sequence[str]) -> Iterator[str]:
    yield from _title(answers[0]["esu"], scenario)
    tested = [answer for answer in answers if answer["tested"] and not (answer["disagreement"] and is_as_now(scenario))]
    names = {each["stock_id"]: stock_label(each["stock"], each["run_timing"]) for each in answers}
    tested_ids = {each["stock_id"] for each in tested}
    distinct = [answer for answer in tested if answer["same_fish_as"] not in tested_ids and not answer["disagreement"]]
    if distinct:
        now, then = (sum(each["tested"][at] for each in distinct) for at in ("baseline_probability", "probability"))
        yield from wrapped(
            f"{aim}: reached by {sum(each['is_reached'] for each in distinct)} of {counted(len(distinct), 'stock')} "
            f"with an answer. The event is expected for {then:.1f} of them"
            + ("." if is_as_now(scenario) else f", against {now:.1f} as now.")
        )
    if n_disputed := sum(bool(each["objection"]) for each in distinct):
        yield from wrapped(
            f"Caution: {counted(n_disputed, 'stock')} (?) would pass as now by this one model, but not by the run's "
            "verdicts, which weigh others too. `viability explain` gives them."
        )
    flags = _grave_flags(tested)
    asks_for_goal = answers[0]["asks_for_goal"]
    goal_column = ["goal" if asks_for_goal else "chance at goal"] if any(each["at_goal"] for each in tested) else []
    table = [
        (
            names[each["stock_id"]],
            "curves" if each["tested"]["method"] == "recruitment" else "trend",
            _chance(each["tested"]["baseline_probability"], each)
            + ("?" if each["objection"] or each["disagreement"] else ""),
            _chance(each["tested"]["probability"], each),
            *(_solution(each, lever) for lever in levers),
            *(_goal_cell(each, scenario) for _ in goal_column),
            " ".join(str(flags.index(flag) + 1) for flag in _grave_flags([each])),
        )
        for each in sorted(tested, key=lambda each: each["tested"]["probability"] * (1 if asks_for_goal else -1))
    ]
    if table:
        columns = "stock", "from", "as now", "what if", *map(_LEVERS.__getitem__, levers), *goal_column, "notes"
        yield from _table(columns, table, scenario)
    if unlike := [each for each in tested if each.get("review_risk")]:
        yield from wrapped(
            _why_table_is_unlike_review([names[each["stock_id"]] for each in unlike if each["stops_hatchery"]])
        )
    if goal_column and not asks_for_goal:
        years = next(each["at_goal"]["horizon_years"] for each in tested if each["at_goal"])
        yield f"The chance at goal is that of being there in {years} years. To solve for it, give --rule goal."
    if crowded := [names[each["stock_id"]] for each in tested if each["is_beyond_capacity"]]:
        yield from _beyond_capacity(f" of {', '.join(crowded)}")
    yield from _harvest_caution(tested)
    for number, flag in enumerate(flags, 1):
        yield from wrapped(f"{number}. {flag.words}")
    for each in tested:
        if (other := each["same_fish_as"]) in tested_ids:
            yield from wrapped(f"{names[each['stock_id']]} is counted with {names[other]}: the same fish.")
    for has_curve in sorted({each["tested"]["method"] == "recruitment" for each in tested}, reverse=True):
        yield from wrapped(f"From {'curves' if has_curve else 'trend'}: {_BY_METHOD[has_curve]}")
    for each in (each for each in answers if each["disagreement"]):
        yield from wrapped(f"It cannot tell for {names[each['stock_id']]}, as {each['disagreement']}.")
    for why in dict.fromkeys(obstacle(each) for each in answers if not each["tested"]):
        without = (names[each["stock_id"]] for each in answers if not each["tested"] and obstacle(each) == why)
        yield from no_answer_lines(list(without), why)


def no_answer_lines(names: Sequence[str], why: str) -> list[str]:
    return wrapped(f"No answer for {', '.join(names)}, as {why}.")


def elasticity_lines(name: str, growth: float, stages: Sequence[tuple[str, float, float]]) -> Iterator[str]:
    yield f"{name}: lambda is {growth:.3f} at the life table's median rates, without crowding."
    yield "A stage's elasticity is the percent change in lambda for a 1% rise in its rate."
    yield from ("", *indented_table(("stage", "rate", "elasticity"), [(s, rate, round(e, 4)) for s, rate, e in stages]))
