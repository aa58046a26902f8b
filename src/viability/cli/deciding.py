"""The command that records the analyst's decisions. It starts no Prefect server."""

import argparse
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from viability._base.collector import first_import_of
from viability._base.text import printable
from viability.cli.options import (
    Commands,
    Options,
    Parser,
    UsageError,
    add_command,
    add_family,
    add_format,
    database_of,
)
from viability.cli.reading import print_query
from viability.model.decisions import KINDS, About, Kind, decision_words, subject_words
from viability.model.identity import LEVELS
from viability.store.guard import COUNTS, REVIEW

if TYPE_CHECKING:
    from viability.pipelines.deciding import Request


def add_commands(commands: Commands) -> None:
    parent = add_family(commands, "decide", "Record a decision, with its reason, for later assessments to follow.")
    _add_dry_run(parent)
    parent.set_defaults(dry_run=False)
    kinds = parent.add_subparsers(title="decisions", metavar="KIND", dest="kind", required=True)
    for kind in KINDS.values():
        _add_kind(kinds, kind)
    parser = add_command(kinds, "table", decide_table)
    parser.add_argument("file", metavar="FILE", help="with the columns kind, name and reason, and any of the options")
    parser.add_argument("--sheet", metavar="NAME", help="the workbook's sheet, where several have decisions")
    parser.add_argument("--where", metavar="EXPRESSION", help="keep only the rows that meet this SQL condition")
    _add_dry_run(parser)
    add_format(add_command(kinds, "list", list_decisions))


def _add_kind(kinds: Commands, kind: Kind) -> None:
    parser, is_named = add_command(kinds, kind.name, decide, kind.summary), kind.about != About.DECISION
    parser.add_argument(
        "name", metavar=kind.about.value, help="its whole name" if is_named else "the decision's number"
    )
    why = "the note" if kind.is_text else "why, for the record; only a dry run needs none"
    parser.add_argument(_reason_option(kind), dest="reason", default="", metavar="TEXT", help=why)
    if is_named:
        parser.add_argument("--esu", default="", metavar="TEXT", help="part of its ESU's name")
        parser.add_argument("--run-timing", default="", metavar="TEXT", help="part of its run timing")
    if kind.about == About.POPULATION_OR_GROUP:
        parser.add_argument("--level", default="", choices=LEVELS, help="where a name is several")
    _add_dry_run(parser)
    for each in kind.options:
        parser.add_argument(
            f"--{each.name}", default="", required=each.is_required, metavar=each.placeholder, help=each.help
        )


def _reason_option(kind: Kind) -> str:
    return "--text" if kind.is_text else "--reason"


def _add_dry_run(parser: Parser) -> None:
    parser.add_argument(
        "--dry-run",
        action="store_true",
        default=argparse.SUPPRESS,
        help="show the review before and after, and write nothing",
    )


def decide(options: Options) -> None:
    from viability.pipelines.deciding import Request

    if not (options.reason or options.dry_run):
        raise UsageError(f"give {_reason_option(KINDS[options.kind])}, for the record")
    _record(options, [Request.of(vars(options) | {"reason": options.reason or "only a trial"})])


def decide_table(options: Options) -> None:
    """Record every decision in a table, or none of them."""
    from viability.intake import read_decisions
    from viability.pipelines.deciding import Request

    decisions, reading = read_decisions(options.file, options.sheet, options.where)
    for line in reading:
        print(printable(line))
    _record(options, [Request.of(row) for row in decisions])


def _record(options: Options, requests: "Sequence[Request]") -> None:
    from viability.pipelines.deciding import checked_decisions, warnings_before
    from viability.store.decisions import write_decisions
    from viability.store.runs import find_run, with_plan_titles
    from viability.store.statements import value

    database = database_of(options)
    if not options.dry_run:
        database.require_original()
    with database.reading() as connection:
        warnings = warnings_before(requests, connection)
        newest = value(connection, "runs.newest", kind="assessment")
        runs = [find_run(connection, str(newest))] if newest else []
    if options.dry_run:
        with first_import_of("numba"):
            from viability.pipelines.trying import tried_lines

        print("\n".join(map(printable, [*tried_lines(database, requests), *warnings])))
        return
    for row in with_plan_titles(write_decisions(database, partial(checked_decisions, requests)), runs):
        print(printable(f"Decision {row['decision_id']}, on {subject_words(row)}: {decision_words(row)}"))
    for line in warnings:
        print(printable(line))
    print(
        "It applies from the next `viability assess`."
        if len(requests) == 1
        else "They apply from the next `viability assess`."
    )


def list_decisions(options: Options) -> None:
    """List the decisions in force."""
    from viability.store.statements import statement

    print_query(options, statement("decisions.listing"), (*REVIEW, *COUNTS))
