"""What would help a stock: its stored curves, benchmarks, projection and scenarios, in words."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from viability._base.flags import Flag, Trait, each_flag, flags_in, flags_with
from viability._base.reasons import REASONS
from viability._base.rows import Row
from viability._base.text import counted, fish, percent, roughly, sentence
from viability._settings.recruitment import Scenario
from viability._settings.risk import RiskSettings
from viability._settings.rules import CriteriaSettings, Rule
from viability.report.evidence.conclusions import StatusRow
from viability.report.evidence.conflicting_verdicts import run_objections
from viability.report.evidence.what_if import event_words, scenario_words
from viability.store.statements import Connection, rows

_CURVES = {
    "ricker": "Ricker",
    "ricker_drift": "Ricker with drift",
    "ricker_eras": "Ricker with eras",
    "beverton_holt": "Beverton-Holt",
    "hockey_stick": "Hockey stick",
    "constant": "Constant",
}
_BENCHMARKS = {
    "s_msy": "Smsy, the spawners for the greatest sustained yield,",
    "s_gen": "Sgen, from which one generation reaches Smsy,",
    "u_msy": "Umsy, the harvest rate for that yield,",
}


def model_name(code: str) -> str:
    return _CURVES[code.removesuffix("_ar1")] + (", AR(1)" if code.endswith("_ar1") else "")


def benchmark_words(row: Row, name: str) -> str:
    value, low, high = (row[name + end] for end in ("", "_low", "_high"))
    if value is None:
        return ""
    write = percent if name == "u_msy" else fish
    return write(value) + ("" if low is None else f" ({write(low)} to {write(high)})")


def _headline(risks: Sequence[Row]) -> Row | None:
    """Quasi-extinction at the longest horizon or, as for an index, the deepest decline."""
    return min(
        risks,
        key=lambda row: (row["metric"] != "quasi_extinction", row["threshold"], -row["horizon_years"]),
        default=None,
    )


@dataclass(frozen=True)
class Outcome:
    """One scenario's headline row, or the row that says why it has none."""

    scenario: Scenario
    row: Row

    @property
    def change(self) -> str:
        return scenario_words(self.scenario)

    @property
    def obstacle(self) -> str:
        return "" if self.row["status"] == "ok" else sentence(REASONS[self.row["status"]])


@dataclass(frozen=True)
class StockRecruitResults:
    settings: Row
    scenarios: Sequence[Scenario]
    goal: Rule
    objection: str | None
    """The run's contrary verdict, shown if the projection or a scenario's baseline reaches the goal."""
    fits: list[Row]
    """Best first. A stock without a curve has one row, with the reason."""
    benchmarks: list[Row]
    risks: list[Row]
    broods: list[Row]
    yields: list[Row]
    harvest: list[Row]
    what_ifs: list[Row]

    @property
    def has_curves(self) -> bool:
        return bool(self.fits) and self.fits[0]["status"] == "ok"

    @cached_property
    def preferred(self) -> Row | None:
        return next((row for row in self.benchmarks if row["is_preferred"]), None)

    @cached_property
    def ricker(self) -> Row:
        """The fit that preferred benchmarks come from, unless they are given."""
        return next(fit for fit in self.fits if fit["curve"] == "ricker" and fit["model"] != "ricker_drift")

    @property
    def profile(self) -> list[Row]:
        return [row for row in self.yields if row["model"] == self.ricker["model"]]

    @property
    def risk(self) -> Row | None:
        return _headline(self.risks)

    def benchmarks_of(self, fit: Row, is_bias_corrected: bool) -> Row | None:
        key = fit["model"], is_bias_corrected
        return next((row for row in self.benchmarks if (row["model"], row["is_bias_corrected"]) == key), None)

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        """By name, the outcome of each scenario that applies to the stock."""
        outcomes = {}
        for scenario in self.scenarios:
            if found := [row for row in self.what_ifs if row["scenario"] == scenario.name]:
                outcomes[scenario.name] = Outcome(
                    scenario, _headline([row for row in found if row["status"] == "ok"]) or found[0]
                )
        return outcomes

    @property
    def answered(self) -> list[Row]:
        return [outcome.row for outcome in self.outcomes.values() if not outcome.obstacle]

    @property
    def heading(self) -> str:
        """Only a scenario with an answer names something that would help."""
        return "What would help" if self.answered else "Spawners and their recruits"

    def scenario_table(self) -> tuple[list[str], list[list[str]]]:
        """Its columns, and a row for things as they are and for each scenario with an answer."""
        first = self.answered[0]
        columns = ["Scenario", "Change", f"Chance of {event_words(first)}"]
        lines = [("As now", "", first["baseline_probability"], first["baseline_median_spawners"])]
        lines += [
            (name, each.change, each.row["probability"], each.row["median_spawners"])
            for name, each in self.outcomes.items()
            if not each.obstacle
        ]
        has_sizes = first["median_spawners"] is not None
        return columns + (["Median wild spawners by then"] if has_sizes else []), [
            [name, change, percent(chance), *([roughly(size)] if has_sizes else [])]
            for name, change, chance, size in lines
        ]

    @property
    def scenario_notes(self) -> list[str]:
        notes = [f"No answer for '{name}'. {each.obstacle}" for name, each in self.outcomes.items() if each.obstacle]
        if self.answered and (first := self.answered[0])["method"] != "recruitment":
            share = first["hatchery_effectiveness"]
            counts = "as counted" if share is None else f"of wild-born fish (e = {share:g})"
            notes.insert(0, f"A scenario here shifts the past growth rate {counts}, with no limit from crowding.")
        return notes

    @property
    def projection_words(self) -> str:
        caveat = " It assumes that those years' conditions go on, and compares scenarios better than it forecasts."
        return self.projection_facts + (caveat if self.has_curves and self.risk else "")

    @property
    def projection_facts(self) -> str:
        if not self.fits:
            return ""
        fit = self.fits[0]
        if not self.has_curves:
            needed = self.settings["recruitment"]["minimum_broods"]
            tally = f" ({fit['n_broods']}, of {needed} needed)" if fit["status"] == "too_few_broods" else ""
            return f"There is no stock-recruit curve, as {REASONS[fit['status']]}{tally}."
        basis = f"{counted(fit['n_broods'], 'brood')} of {self.broods[0]['year']}-{self.broods[-1]['year']}"
        if not (risk := self.risk):
            is_unlike = fit["includes_catch"] and fit["present_harvest_rate"] is None
            doubt = " Its recruits seem to be in other units than its spawners: if so, the benchmarks mean nothing."
            return f"Curves were fitted to {basis}.{doubt if is_unlike else ''}"
        rate = fit["present_harvest_rate"]
        fishery = f"a harvest rate of {rate:.0%}" if fit["includes_catch"] else "fishing as in those years"
        apart = ", and is not the review's risk" if "review" in self.settings else ""
        return (
            f"If no hatchery fish spawn from now on, the stock-recruit curve gives a chance of "
            f"{percent(risk['probability'])} of {event_words(risk)}. That is a projection of wild-born fish from "
            f"{basis}, with {fishery}{apart}."
        )

    @property
    def benchmarks_words(self) -> str:
        if row := self.preferred:
            values = " ".join(
                f"{words} is {benchmark_words(row, name)}."
                for name, words in _BENCHMARKS.items()
                if row[name] is not None
            )
            if row["model"] == "given":
                return f"{values} The settings give these benchmarks, which take the place of fitted ones."
            correction = "with" if row["is_bias_corrected"] else "without"
            return (
                f"{values} These are from the best-ranked Ricker curve without drift, {correction} bias correction and "
                f"with {100 * self.settings['confidence']:g}% intervals."
            )
        if not self.has_curves:
            return ""
        if not self.ricker["includes_catch"]:
            return "Benchmarks for yield are withheld: the catch is unknown, so recruits are what the fishery left."
        if flags_in(self.ricker["flags"]) & Flag.CURVE_AT_BOUND:
            return "Benchmarks are withheld: the Ricker curve shows no crowding among the spawners seen."
        return "Benchmarks are withheld: by the Ricker curve, the stock does not replace itself even when scarce."

    @property
    def cautions(self) -> list[str]:
        return [*self.objections, *(flag.words for flag in self.caution_flags)]

    @property
    def caution_flags(self) -> tuple[Flag, ...]:
        sources = (self.risk, self.preferred, self.has_curves and self.ricker, *self.answered)
        found = flags_in(*(row["flags"] for row in sources if row))
        if not self.preferred:  # its wording is about benchmarks
            found &= ~Flag.MAY_NOT_REPLACE_ITSELF
        return each_flag(found & flags_with(Trait.WEAKENS_PROJECTION | Trait.WEAKENS_BENCHMARKS))

    @property
    def objections(self) -> list[str]:
        as_now = [(self.risk, "probability"), *((row, "baseline_probability") for row in self.answered)]
        chances = [row[at] for row, at in as_now if row and row["metric"] == self.goal.quantity]
        return [self.objection] if self.objection and any(map(self.goal.is_good_news, chances)) else []


def scenarios_of(settings: Row) -> list[Scenario]:
    return [Scenario(**each) for each in settings.get("recruitment", {}).get("scenarios", ())]


def stock_recruit_results(
    connection: Connection, run_id: int, settings: Row, esus: Collection[str]
) -> dict[int, StockRecruitResults]:
    """By stock_id, the results in the window that verdicts and what-ifs use. Empty for a run without curves."""
    if "recruitment" not in settings:
        return {}
    window = next((name for name in settings["windows"]["use"] if name not in ("recent", "moving")), "recent")
    scope = {"run_id": run_id, "esus": list(esus)}
    fitted = scope | {"window_name": window, "effectiveness": settings["recruitment"]["effectiveness"][0]}
    parts = dict.fromkeys(("fits", "benchmarks", "risks", "broods", "yields"), fitted)
    parts |= dict.fromkeys(("harvest", "what_ifs"), scope)
    found: defaultdict[int, dict[str, list[Row]]] = defaultdict(lambda: {name: [] for name in parts})
    for name, parameters in parts.items():
        for row in rows(connection, f"stock_recruit.{name}", **parameters):
            found[row["stock_id"]][name].append(row)
    scenarios, goal = scenarios_of(settings), RiskSettings(**settings["risk"]).usual_rule
    objections = run_objections(connection, run_id, CriteriaSettings(**settings["criteria"]).definitions, goal, esus)
    return {
        stock_id: StockRecruitResults(settings, scenarios, goal, objections.get(stock_id), **of_stock)
        for stock_id, of_stock in found.items()
    }


def what_if_command(stock: StatusRow, run: Row) -> str:
    return f"viability what-if {stock['stock_id']} --run {run['run_id']}"  # by id, since names repeat
