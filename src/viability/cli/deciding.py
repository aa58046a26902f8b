"""The command that records the analyst's decisions. It starts no Prefect server."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from viability._base.collector import first_import_of
from viability._base.text import printable
from viability.cli.options import Commands, Options, Parser, UsageError, add_command, add_format, database_of
from viability.cli.reading import print_query

if TYPE_CHECKING:
    from viability.pipelines.deciding import Request


def add_commands(commands: Commands) -> None:
    parent = commands.add_parser("decide", help="Record a decision, with its reason, for later assessments to follow.")
    kinds = parent.add_subparsers(title="decisions", metavar="KIND", dest="kind", required=True)
    parser = _add_kind(kinds, "exclude", "Leave out some of a stock's counts, or the whole stock.", "STOCK")
    parser.add_argument("--year", default="", metavar="2019 or 1995-1999", help="the years (all of them)")
    _add_kind(kinds, "prefer", "Make a survey its population's reference.", "STOCK")
    parser = _add_kind(kinds, "override", "Set the rating of a population or group.", "NAME")
    parser.add_argument("--rating", required=True, metavar="R", help="one of the plan's ratings")
    parser.add_argument("--plan", default="", metavar="P", help="the plan's name (the newest run's first)")
    _add_kind(kinds, "note", "Add your own words to the page of a population or group.", "NAME")
    _add_kind(kinds, "revoke", "End an earlier decision.", "N")
    parser = add_command(kinds, "table", decide_table)
    parser.add_argument("file", metavar="FILE", help="with the columns kind, name and reason, and any of the options")
    _add_dry_run(parser)
    add_format(add_command(kinds, "list", list_decisions))


def _add_kind(kinds: Commands, kind: str, summary: str, subject: str) -> Parser:
    parser = add_command(kinds, kind, decide, summary)
    parser.add_argument("name", metavar=subject, help="the decision's number" if subject == "N" else "its whole name")
    if kind == "note":
        parser.add_argument("--text", dest="reason", default="", metavar="TEXT", help="the note")
    else:
        parser.add_argument(
            "--reason", default="", metavar="TEXT", help="why, for the record; only a dry run needs none"
        )
    if subject != "N":
        parser.add_argument("--esu", default="", metavar="TEXT", help="part of its ESU's name")
        parser.add_argument("--run-timing", default="", metavar="TEXT", help="part of its run timing")
    if subject == "NAME":
        parser.add_argument("--level", default="", choices=("population", "mpg", "esu"), help="where a name is several")
    _add_dry_run(parser)
    return parser


def _add_dry_run(parser: Parser) -> None:
    parser.add_argument("--dry-run", action="store_true", help="show the review before and after, and write nothing")


def decide(options: Options) -> None:
    from viability.pipelines.deciding import Request

    given = {name: value for name, value in vars(options).items() if name in Request.__dataclass_fields__}
    if not (options.reason or options.dry_run):
        raise UsageError(f"give {'--text' if options.kind == 'note' else '--reason'}, for the record")
    _record(options, [Request(**given | {"reason": options.reason or "only a trial"})])


def decide_table(options: Options) -> None:
    """Record every decision in a table, or none of them."""
    from viability.intake import read_decisions
    from viability.pipelines.deciding import Request

    _record(options, [Request(**row) for row in read_decisions(options.file)])


def _record(options: Options, requests: "Sequence[Request]") -> None:
    from viability.pipelines.deciding import checked_decisions
    from viability.report.review.decisions import decision_words, subject_words
    from viability.store.decisions import write_decisions

    if options.dry_run:
        with first_import_of("numba"):
            from viability.pipelines.trying import tried_lines

        print("\n".join(map(printable, tried_lines(database_of(options), requests))))
        return
    for row in write_decisions(database_of(options), partial(checked_decisions, requests)):
        print(printable(f"Decision {row['decision_id']}, on {subject_words(row)}: {decision_words(row)}"))
    print(
        "It applies from the next `viability assess`."
        if len(requests) == 1
        else "They apply from the next `viability assess`."
    )


def list_decisions(options: Options) -> None:
    """List the decisions in force."""
    from viability.store.statements import statement

    print_query(options, statement("decisions.listing"))
