"""A what-if on some stocks of a stored run, which stores nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Literal

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.reasons import Reason
from viability._base.rows import Row
from viability._settings import Settings
from viability._settings.recruitment import Scenario
from viability._settings.rules import Rule
from viability.assess.models.recruitment.stocks import Stock, stocks_in, window_names
from viability.assess.models.recruitment.what_ifs import (
    PROJECTED,
    Goal,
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

if TYPE_CHECKING:
    from viability.assess.trends.evidence import Evidence

Lever = Literal["survival", "harvest-rate"]


@dataclass(frozen=True)
class Inquiry:
    scenario: Scenario
    rule: Rule
    levers: Sequence[Lever]


def rule_named(name: str | None, settings: Settings) -> Rule:
    if name is None:
        return settings.risk.usual_rule
    rules = {
        label: rule
        for rule_set in settings.criteria.definitions
        for rule in rule_set.rules
        if rule.quantity in PROJECTED
        for label in (rule.name, *[rule_set.name] * (len(rule_set.rules) == 1))
    }
    if name not in rules:
        names = ", ".join(dict.fromkeys(rule.name for rule in rules.values()))
        raise ViabilityError(f"The run has no rule on a risk named '{name}'. Give --rule one of: {names}.")
    return rules[name]


def _evidence(whole: Panel, panel: Panel, settings: Settings) -> "Evidence":
    from viability.assess.series.windows import cut_windows
    from viability.assess.trends.estimates import method_options
    from viability.assess.trends.evidence import Evidence
    from viability.assess.trends.pooling import learned_prior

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
        tested = event_of(inquiry.rule, stock.facts)
        events = list(dict.fromkeys([*usual_events(stock.facts, settings), *filter(None, [tested])]))
        model: Model | Reason
        if stock.can_project:
            model = Projected(stock, events)
        else:
            from viability.assess.models.recruitment.by_trend import by_trend  # slow to import

            model = by_trend(stock, evidence())
        rows = list(what_if_rows(model, inquiry.scenario, events))
        answer: Row = stock.facts | {"rows": rows, "n_broods": len(stock.broods), "tested": None, "solutions": {}}
        answer["present_harvest_rate"] = stock.present_harvest_rate(inquiry.scenario)
        if tested and not isinstance(model, Reason) and rows[0]["status"] == "ok":
            goal = Goal(model, inquiry.rule, tested)
            answer |= {"tested": rows[events.index(tested)], "is_reached": goal.is_reached(inquiry.scenario)}
            answer["limit"] = inquiry.rule.limit
            answer["solutions"] = dict(_solutions(stock, goal, inquiry))
        found.append(answer)
    return found


def _solutions(stock: Stock, goal: Goal, inquiry: Inquiry) -> Iterator[tuple[Lever, Solution]]:
    if "survival" in inquiry.levers:
        yield "survival", goal.least_survival(inquiry.scenario)
    if "harvest-rate" in inquiry.levers and stock.present_harvest_rate(inquiry.scenario) is not None:
        yield "harvest-rate", goal.highest_harvest_rate(inquiry.scenario)
