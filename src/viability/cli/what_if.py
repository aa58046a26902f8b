"""The command that asks what would help a stock."""

from pathlib import Path

from viability._base.collector import first_import_of
from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability._base.text import printable
from viability.cli.options import Commands, Options, UsageError, add_command, add_format, add_run, database_of
from viability.cli.output import print_rows
from viability.report.evidence.conclusions import status_rows
from viability.report.evidence.stock_lookup import matching_esu, matching_stocks
from viability.store.guard import COUNTS, REVIEW, STATUS, Guard
from viability.store.runs import last_decision_of, require_evidence
from viability.store.statements import rows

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
        help="goal, for the population's goal, or one of the run's rules (quasi-extinction in 100 years, 5%%)",
    )
    parser.add_argument(
        "--life-table", metavar="NAME", help="instead, each stage's elasticity in a built-in life table or a .toml file"
    )
    add_run(parser)
    add_format(parser)


@first_import_of("polars")  # half of its time is imports
def what_if(options: Options) -> None:
    """Show how a change in survival, habitat, harvest or hatchery fish would change a stock's risks.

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
    from viability.assess.evidence.models.recruitment.inquiry import GOAL_RULE, Inquiry, answers, goal_of, rule_named
    from viability.patterns.exclusions import as_decided
    from viability.report.evidence import what_if as words
    from viability.report.evidence.conflicting_verdicts import run_objections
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
        require_evidence(run)
        stocks = status_rows(connection, run["run_id"])
        loaded = frame(connection, "loads.counts", load_id=run["load_id"])
        counts = as_decided(loaded, decisions_at(connection, last_decision_of(run)))
        settings = stored_settings(run)
        of_esu = matching_esu(stocks, options.name, options.esu)
        chosen = of_esu or matching_stocks(stocks, options.name, options.esu, options.run_timing)
        rule, esus = rule_named(options.rule, settings), {stock["esu"] for stock in chosen}
        objections = run_objections(connection, run["run_id"], settings.criteria.definitions, rule, esus)
        populations = rows(connection, "review.populations", run_id=run["run_id"])
    # A pink river has two rows, and a goal for either line speaks for it.
    by_goal = sorted(populations, key=lambda each: each["goal"] or 0)
    goals = {each["evidence_id"]: goal_of(each) for each in by_goal if each["evidence_id"] is not None}
    found = answers(counts, settings, [stock["stock_id"] for stock in chosen], Inquiry(scenario, rule, levers, goals))
    status_flags = {stock["stock_id"]: stock["flags"] for stock in chosen}
    for answer in found:
        answer["status_flags"] = status_flags[answer["stock_id"]]
        passes_now = answer["tested"] and rule.is_good_news(answer["tested"]["baseline_probability"])
        answer["objection"] = objections.get(answer["stock_id"]) if passes_now and rule is not GOAL_RULE else None
    aim = f"Rule ({'to avoid: ' if rule.meeting_is_concern else ''}{rule.description or rule.name})"
    if options.format != "table":
        print_rows(_COLUMNS, [_cells(answer, row) for answer in found for row in answer["rows"]], options.format)
    elif of_esu:
        print("\n".join(words.esu_lines(found, scenario, aim, levers)))
        uncounted = [each["population"] for each in populations if each["esu"] in esus and each["evidence_id"] is None]
        if uncounted and rule is GOAL_RULE:
            print("\n".join(words.no_answer_lines(uncounted, "there are no counts")))
    else:
        print("\n\n".join("\n".join(words.stock_lines(answer, scenario, aim, levers)) for answer in found))
    if all(answer["rows"][0]["status"] != "ok" for answer in found):
        raise ViabilityError("No stock has an answer to this what-if, for the reason given.")
    if rule is GOAL_RULE and not any(answer["tested"] for answer in found):
        raise ViabilityError("No stock has a goal that can be tested, for the reason given.")


def _cells(answer: Row, row: Row) -> list[object]:
    solved = {lever: solution.value for lever, solution in answer["solutions"].items()}
    on_rule = {
        "least_survival": solved.get("survival"),
        "highest_harvest_rate": solved.get("harvest-rate"),
        "objection": answer["objection"],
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
