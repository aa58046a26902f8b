"""The command that asks what would help a stock."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, cast

from viability._base.collector import first_import_of
from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability._base.text import printable, sentence
from viability.cli.options import Commands, Options, UsageError, add_command, add_format, add_run, database_of
from viability.cli.output import print_rows
from viability.model.answers import PopulationRow
from viability.report.evidence.conclusions import StatusRow, status_rows
from viability.report.evidence.stock_lookup import matching_esu, matching_stocks
from viability.store.guard import COUNTS, REVIEW, STATUS, Guard
from viability.store.runs import last_decision_of

if TYPE_CHECKING:
    from viability._settings.rules import Rule
    from viability.report.review.reading import Review

_CHANGES = {
    "survival": ("X", "multiply recruits per spawner: 1.2 is a gain of 20%%"),
    "capacity": ("X", "multiply the habitat's capacity"),
    "harvest_rate": ("SHARE", "the share of the wild run that is caught"),
    "present_harvest_rate": ("SHARE", "the share caught now, where the catch is unknown"),
    "hatchery_spawners": ("N", "hatchery fish that spawn in the wild each year"),
    "hatchery_effectiveness": ("SHARE", "their breeding success, relative to wild fish (1)"),
    "from_year": ("YEAR", "when the change begins (the year after the last count)"),
}
_VERDICTS = ("criteria", "criteria_alternatives")
_COLUMNS = [
    "esu",
    "stock",
    "run_timing",
    "status",
    "method",
    "metric",
    "threshold",
    "horizon_years",
    "probability",
    "baseline_probability",
    "median_spawners",
    "baseline_median_spawners",
    "least_survival",
    "highest_harvest_rate",
    "flags",
    "objection",
]


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "what-if", what_if)
    parser.add_argument("name", nargs="?", metavar="STOCK", help="a stock or an ESU, or part of its name")
    parser.add_argument("--esu", default="", metavar="TEXT", help="part of the ESU's name")
    parser.add_argument("--run-timing", default="", metavar="TEXT", help="part of the stock's run timing")
    for name, (metavar, meaning) in _CHANGES.items():
        kind = int if name == "from_year" else float
        parser.add_argument(f"--{name.replace('_', '-')}", type=kind, metavar=metavar, help=meaning)
    parser.add_argument(
        "--solve",
        action="append",
        choices=("survival", "harvest-rate"),
        help="find the least gain, or the highest rate, that meets the rule (both, if no change is given)",
    )
    parser.add_argument(
        "--rule",
        metavar="NAME",
        help="goal, for the population's goal, or one of the run's rules (a risk of quasi-extinction of 5%%)",
    )
    parser.add_argument(
        "--life-table", metavar="NAME", help="instead, each stage's elasticity in a built-in life table or a .toml file"
    )
    add_run(parser)
    add_format(parser)


@first_import_of("polars")  # half of its time is imports
def what_if(options: Options) -> None:
    """Show what recovery would take, or how a change in survival, habitat, harvest or hatchery fish would act.

    It answers from a stored run's counts and settings, and writes nothing.
    """
    changes = {name: getattr(options, name) for name in _CHANGES if getattr(options, name) is not None}
    if options.life_table:
        if options.name or options.esu:
            raise UsageError("give either STOCK or --life-table")
        if changes or options.solve or options.rule:
            raise UsageError("--life-table takes no change, --solve or --rule: give those with a STOCK")
        _print_elasticities(options.life_table, options.format)
        return
    if not (options.name or options.esu):
        raise UsageError("give a STOCK, an ESU or --life-table")
    from pydantic import ValidationError

    from viability._settings.recruitment import Scenario
    from viability.assess.evidence.models.recruitment.inquiry import (
        GOAL_RULE,
        Inquiry,
        answers,
        goal_of,
        review_rule,
        rule_named,
    )
    from viability.patterns.exclusions import as_decided
    from viability.report import what_it_would_take
    from viability.report.evidence import what_if as words
    from viability.report.evidence.conflicting_verdicts import run_objections
    from viability.report.review.reading import read_review
    from viability.store.decisions import decisions_at
    from viability.store.frames import frame
    from viability.store.run_settings import stored_settings

    try:
        scenario = Scenario(name="what if", **changes)
    except ValidationError as error:
        first = error.errors()[0]
        raise UsageError(f"--{str(first['loc'][0]).replace('_', '-')}: {first['msg'].lower()}") from None
    levers = list(dict.fromkeys(options.solve or ()))
    if not levers and words.is_as_now(scenario):
        levers = ["survival", "harvest-rate"]
    if "hatchery_effectiveness" in changes and not scenario.hatchery_spawners:
        raise UsageError("--hatchery-effectiveness is that of added fish: give --hatchery-spawners too")
    if "present_harvest_rate" in changes and scenario.harvest_rate is None and "harvest-rate" not in levers:
        raise UsageError("--present-harvest-rate changes nothing alone: give --harvest-rate or --solve harvest-rate")
    with database_of(options).reading() as connection:
        run = Guard(connection).run(options.run, "assessment", (*REVIEW, *STATUS, *COUNTS, *_VERDICTS))
        review = read_review(connection, run)
        populations = review.populations if review else []
        stocks = status_rows(connection, run["run_id"]) or _as_stocks(populations)
        loaded = frame(connection, "loads.counts", load_id=run["load_id"])
        counts = as_decided(loaded, decisions_at(connection, last_decision_of(run)))
        settings = stored_settings(run)
        _refuse_uncounted(options.name or "", stocks, populations)
        of_esu = matching_esu(stocks, options.name, options.esu)
        chosen = of_esu or matching_stocks(stocks, options.name, options.esu, options.run_timing)
        leads = review is not None and options.format == "table" and words.is_as_now(scenario)
        rule = review_rule(settings) if leads and not options.rule else rule_named(options.rule, settings)
        esus = {stock["esu"] for stock in chosen}
        objections = run_objections(connection, run["run_id"], settings.criteria.definitions, rule, esus)
    # A pink river has two rows, and a goal for either line speaks for it.
    by_goal = sorted(populations, key=lambda each: each["goal"] or 0)
    goals = {each["evidence_id"]: goal_of(each) for each in by_goal if each["evidence_id"] is not None}
    found = answers(counts, settings, [stock["stock_id"] for stock in chosen], Inquiry(scenario, rule, levers, goals))
    status_flags = {stock["stock_id"]: stock["flags"] for stock in chosen}
    for answer in found:
        answer["status_flags"] = status_flags[answer["stock_id"]]
        passes_now = answer["tested"] and rule.is_good_news(answer["tested"]["baseline_probability"])
        answer["objection"] = objections.get(answer["stock_id"]) if passes_now and rule is not GOAL_RULE else None
        own = [each for each in populations if each["evidence_id"] == answer["stock_id"]]
        _hold_to_review(answer, own, rule, review)
    aim = f"Rule ({'to avoid: ' if rule.meeting_is_concern else ''}{rule.description or rule.name})"
    shown: list[PopulationRow] = []
    if options.format != "table":
        print_rows(_COLUMNS, [_cells(answer, row) for answer in found for row in answer["rows"]], options.format)
    elif of_esu:
        if review and leads and (shown := [each for each in populations if each["esu"] in esus]):
            print("\n".join(what_it_would_take.table_lines(review, shown)), end="\n\n")
        print("\n".join(words.esu_lines(found, scenario, aim, levers)))
        uncounted = [each["population"] for each in populations if each["esu"] in esus and each["evidence_id"] is None]
        if uncounted and rule is GOAL_RULE:
            print("\n".join(words.no_answer_lines(uncounted, "there are no counts")))
    else:
        shown = [each for each in populations if each["evidence_id"] in status_flags] if leads else []
        parts = [what_it_would_take.population_lines(review, each) for each in shown if review]
        parts += [words.stock_lines(answer, scenario, aim, levers) for answer in found]
        print("\n\n".join(map("\n".join, parts)))
    if not (leads and shown and not options.rule) and all(answer["rows"][0]["status"] != "ok" for answer in found):
        raise ViabilityError("No stock has an answer to this what-if, for the reason given.")
    if rule is GOAL_RULE and not any(answer["tested"] for answer in found):
        raise ViabilityError("No stock has a goal that can be tested, for the reason given.")


def _as_stocks(populations: Sequence[PopulationRow]) -> list[StatusRow]:
    """For a run that has only the review."""
    rows = {
        each["evidence_id"]: {**each, "stock_id": each["evidence_id"], "survey_of": None, "flags": None}
        | dict.fromkeys(("stock", "stock_name"), each["population"])
        for each in populations
        if each["evidence_id"] is not None
    }
    return cast(list[StatusRow], list(rows.values()))


def _refuse_uncounted(name: str, stocks: Sequence[StatusRow], populations: Sequence[PopulationRow]) -> None:
    wanted = name.casefold()
    if not any(wanted in each["stock"].casefold() or wanted in each["esu"].casefold() for each in stocks):
        for each in (each for each in populations if wanted in each["population"].casefold() and not each["last_year"]):
            raise ViabilityError(f"{each['population']} has no counts that can be used, so it has no what-if.")


def _hold_to_review(answer: Row, own: Sequence[PopulationRow], rule: "Rule", review: "Review | None") -> None:
    from viability.report.what_it_would_take import beside_review, disagreements, is_short_of_goal

    reasons = (why for each in own if review for why in disagreements(answer, each, rule, review))
    answer |= {"disagreement": next(reasons, None), "is_short": any(map(is_short_of_goal, own))}
    if review and len(own) == 1:  # the review has no one risk for a river with both lines of pink salmon
        answer |= beside_review(answer, own[0], review)


def _cells(answer: Row, row: Row) -> list[object]:
    solved = {lever: solution.value for lever, solution in answer["solutions"].items()}
    is_short = answer["is_short"] and solved.get("survival") == 1
    reasons = [answer["disagreement"], "the review does not show it to be at its goal" if is_short else ""]
    on_rule = {
        "least_survival": solved.get("survival"),
        "highest_harvest_rate": solved.get("harvest-rate"),
        "objection": " ".join(filter(None, [answer["objection"], *map(sentence, filter(None, reasons))])) or None,
    }
    values = answer | row | (on_rule if row is answer["tested"] else dict.fromkeys(on_rule))
    return [values.get(column) for column in _COLUMNS]


def _print_elasticities(name: str, style: str) -> None:
    from viability.report.evidence.what_if import elasticity_lines
    from viability.studies.simulators.life_tables import built_in, built_in_names, read_life_table, stage_elasticities

    if not name.endswith(".toml") and name not in built_in_names():
        raise UsageError(f"--life-table: give a .toml file, or one of {', '.join(built_in_names())}")
    table = read_life_table(Path(name)) if name.endswith(".toml") else built_in(name)
    growth, stages = stage_elasticities(table)
    if style == "table":
        print("\n".join(map(printable, elasticity_lines(table.name, growth, stages))))
    else:
        print_rows(("stage", "rate", "elasticity"), stages, style)
