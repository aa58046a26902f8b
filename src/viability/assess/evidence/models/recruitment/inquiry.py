"""A what-if on some stocks of a stored run, which stores nothing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.reasons import Reason
from viability._base.rows import Row
from viability._settings import Settings
from viability._settings.recruitment import Scenario
from viability._settings.rules import Rule
from viability.assess.evidence.models.recruitment.stocks import Stock, stocks_in, window_names
from viability.assess.evidence.models.recruitment.what_ifs import (
    AS_NOW,
    PROJECTED,
    Aim,
    Event,
    Model,
    Projected,
    Solution,
    event_of,
    usual_events,
    what_if_rows,
)
from viability.assess.series.broods import BroodTable
from viability.assess.series.panel import Panel
from viability.assess.series.populations import with_populations
from viability.assess.series.stock_panel import stock_panel
from viability.methods.blas import single_threaded_blas
from viability.model.identity import is_pink

if TYPE_CHECKING:
    from viability.assess.evidence.trends.evidence import Evidence

Lever = Literal["survival", "harvest-rate"]

_GOAL_YEARS = 25
GOAL_RULE = Rule(
    name="goal",
    description=f"At least an even chance that wild spawners are at the goal in {_GOAL_YEARS} years",
    quantity="recovery",
    years=_GOAL_YEARS,
    at_least=0.5,
)
_WITHOUT_CROWDING = {"survival": 10.0, "capacity": 1000.0}


class Goal(NamedTuple):
    """A population's goal in wild spawners, and why a projection cannot be held to it, if it cannot."""

    fish: float | None
    obstacle: str | None = None


_NOT_REVIEWED = Goal(None, "only the review's populations have goals")


def goal_of(population: Mapping[str, Any]) -> Goal:
    fish = population["goal"]
    if not fish:
        return Goal(None, "no goal was given")
    if population["basis"] is None:
        return Goal(fish, "there are no counts")
    if not population["is_comparable"]:
        kind = "an index" if population["basis"] == "index" else "not known to be mostly of wild fish"
        return Goal(fish, f"the counts are {kind}, and cannot be compared with a goal")
    if is_pink(population["is_salmon"], population["generation_years"]):
        return Goal(fish, "a pink salmon goal is for odd or even years, and the projection averages both")
    return Goal(fish)


@dataclass(frozen=True)
class Inquiry:
    scenario: Scenario
    rule: Rule
    levers: Sequence[Lever]
    goals: Mapping[int, Goal] = field(default_factory=dict)
    """By stock_id."""


def rule_named(name: str | None, settings: Settings) -> Rule:
    if name is None:
        return settings.risk.usual_rule
    rules = {GOAL_RULE.name: GOAL_RULE} | {
        label: rule
        for rule_set in settings.criteria.definitions
        for rule in rule_set.rules
        if rule.quantity in PROJECTED
        for label in (rule.name, *([rule_set.name] if len(rule_set.rules) == 1 else []))
    }
    if name not in rules:
        names = ", ".join(dict.fromkeys(rule.name for rule in rules.values()))
        raise ViabilityError(f"The run has no rule on a risk named '{name}'. Give --rule one of: {names}.")
    return rules[name]


def review_rule(settings: Settings) -> Rule:
    """The review's own risk, at the acceptable limit."""
    description = f"Risk of quasi-extinction within {_GOAL_YEARS} years is {settings.risk.acceptable_risk:.0%} or less"
    return settings.risk.usual_rule.model_copy(update={"years": _GOAL_YEARS, "description": description})


def _evidence(whole: Panel, panel: Panel, settings: Settings) -> "Evidence":
    from viability.assess.evidence.trends.estimates import method_options
    from viability.assess.evidence.trends.evidence import Evidence
    from viability.assess.evidence.trends.pooling import learned_prior
    from viability.assess.series.windows import cut_windows

    options = method_options(settings)
    if "pooled" in (settings.status.method, settings.status.fallback_method):
        options = replace(options, pooled_prior=learned_prior(whole, settings, int(whole.years.max())))
    return Evidence(panel, cut_windows(panel, settings, (settings.headline_window,)), settings, options)


@single_threaded_blas()
def answers(counts: pl.DataFrame, settings: Settings, stock_ids: Sequence[int], inquiry: Inquiry) -> list[Row]:
    """For each stock: its facts, its rows as in the view what_ifs, the row for the rule, and any solutions."""
    whole = stock_panel(counts, settings)
    every = whole if {*stock_ids} <= {*whole.unit_ids} else with_populations(whole, settings).panel
    panel = every.part(every.units.filter(pl.col("stock_id").is_in(stock_ids)))
    evidence = cache(lambda: _evidence(whole, panel, settings))
    way = window_names(settings)[0], settings.recruitment.effectiveness[0]
    found = []
    for stock in stocks_in(BroodTable.of(panel, settings), settings, *way):
        goal = inquiry.goals.get(stock.facts["stock_id"], _NOT_REVIEWED)
        at_goal = Event("recovery", goal.fish, _GOAL_YEARS) if goal.fish and not goal.obstacle else None
        tested = at_goal if inquiry.rule is GOAL_RULE else event_of(inquiry.rule, stock.facts)
        # The goal replaces the target, except in a rule of the run's, whose verdicts rest on the target.
        facts = stock.facts | ({"recovery_target": at_goal and goal.fish} if goal.fish else {})
        events = list(dict.fromkeys([*usual_events(facts, settings), *filter(None, [at_goal, tested])]))
        model: Model | Reason
        if stock.can_project:
            model = Projected(stock, [*events, Event("decline_within", 0, _GOAL_YEARS)])
        else:
            from viability.assess.evidence.models.recruitment.by_trend import by_trend  # slow to import

            model = by_trend(stock, evidence())
        rows = list(what_if_rows(model, inquiry.scenario, events))
        answer: Row = stock.facts | {"rows": rows, "n_broods": len(stock.broods), "tested": None, "solutions": {}}
        answer |= {
            "objection": None,
            "disagreement": None,
            "is_short": False,
            "has_change": inquiry.scenario != Scenario(name=inquiry.scenario.name),
        }
        answer["present_harvest_rate"] = stock.present_harvest_rate(inquiry.scenario)
        answer |= {"goal": goal.fish, "goal_obstacle": goal.obstacle, "asks_for_goal": inquiry.rule is GOAL_RULE}
        answer["at_goal"] = rows[events.index(at_goal)] if at_goal and rows[0]["status"] == "ok" else None
        if tested and not isinstance(model, Reason) and rows[0]["status"] == "ok":
            aim = Aim(model, inquiry.rule, tested)
            answer |= {"tested": rows[events.index(tested)], "is_reached": aim.is_reached(inquiry.scenario)}
            of_review = event_of(review_rule(settings), stock.facts)
            answer["risk_as_now"] = of_review and model.chance(AS_NOW, of_review)
            answer["spawners_as_now"] = model.spawners(AS_NOW, _GOAL_YEARS)
            answer["limit"] = inquiry.rule.limit
            answer["solutions"] = dict(_solutions(stock, aim, inquiry))
            answer["is_beyond_capacity"] = _is_beyond_capacity(stock, aim, inquiry, answer["solutions"].get("survival"))
        found.append(answer)
    return found


def _is_beyond_capacity(stock: Stock, aim: Aim, inquiry: Inquiry, survival: Solution | None) -> bool:
    """Whether no gain in survival reaches the goal, though it would be reached without density dependence."""
    if not (inquiry.rule is GOAL_RULE and stock.can_project and survival and survival.value is None):
        return False
    return aim.is_reached(inquiry.scenario.model_copy(update=_WITHOUT_CROWDING))


def _solutions(stock: Stock, aim: Aim, inquiry: Inquiry) -> Iterator[tuple[Lever, Solution]]:
    if "survival" in inquiry.levers:
        yield "survival", aim.least_survival(inquiry.scenario)
    if "harvest-rate" in inquiry.levers and stock.present_harvest_rate(inquiry.scenario) is not None:
        yield "harvest-rate", aim.highest_harvest_rate(inquiry.scenario)
