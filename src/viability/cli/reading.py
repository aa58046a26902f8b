"""Commands that only read. They import none of Prefect, Great Expectations or numba."""

import re

from viability._base.progress import say
from viability.cli.options import Commands, Options, add_command, add_format, add_run, database_of
from viability.cli.output import print_rows
from viability.report.evidence.rapid_status import summary_lines
from viability.report.evidence.status_table import status_lines
from viability.report.records.signatures import sign_off_lines, sign_offs_of
from viability.report.review.decisions import later_input_lines
from viability.report.review.reading import read_review
from viability.report.review.terminal import review_lines
from viability.store import ready_made
from viability.store.database import Database
from viability.store.guard import REVIEW, STATUS, Guard
from viability.store.query import add_list_functions, run_query
from viability.store.runs import find_run, lacking_words, lacks_evidence, require_evidence
from viability.store.statements import rows, statement, value

_REVIEW = "FROM answers.populations"


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "status", status)
    parser.add_argument("--evidence", action="store_true", help="the other methods' table, in place of the review")
    add_run(parser)
    add_format(parser)

    add_format(add_command(commands, "runs", runs))

    add_format(add_command(commands, "loads", loads))

    parser = add_command(commands, "query", query)
    parser.add_argument("name", nargs="?", metavar="NAME", help="the query; without it, they are listed")
    add_run(parser)
    parser.add_argument("--since", metavar="N", help="the run or check-in to compare with (the one before)")
    parser.add_argument("--show", action="store_true", help="print the query's SQL, to adapt")
    add_format(parser)

    parser = add_command(commands, "sql", sql)
    parser.add_argument("query", metavar="QUERY", help='such as "FROM answers.populations WHERE is_concern"')
    add_format(parser)


def print_query(options: Options, text: str, tables: tuple[str, ...] = ()) -> None:
    """``tables`` are those that it reads, besides the ones that are always checked."""
    with database_of(options).reading() as connection:
        Guard(connection).require_newest(tables)
        answer = run_query(connection, text)
        print_rows(answer.columns, answer.rows, options.format)


def print_status(database: Database, reference: str | None, style: str = "table", is_evidence: bool = False) -> None:
    with database.reading() as connection:
        run = Guard(connection).run(reference, "assessment", (*REVIEW, *STATUS))
        review = read_review(connection, run)
        if is_evidence:
            require_evidence(run)
        if style == "table" and review and not is_evidence:
            print("\n".join([*review_lines(review), *summary_lines(connection, run, review.settings)]))
        elif style == "table":
            print("\n".join(status_lines(connection, run)))
        elif review and lacks_evidence(run):
            found = review.populations
            print_rows(list(found[0]), (list(each.values()) for each in found), style)
        else:
            if review and not is_evidence:
                say(f'These rows are the evidence. For the review: viability sql "{_REVIEW}" --format {style}')
            stocks = rows(connection, "runs.status", run_id=run["run_id"])
            print_rows(list(stocks[0]), (list(stock.values()) for stock in stocks), style)
        if style == "table":
            print("".join(f"{line}\n" for line in later_input_lines(connection, run)), end="")
            print("\n".join(sign_off_lines(sign_offs_of(connection, run["run_id"]))))


def status(options: Options) -> None:
    """Show the review: how many, whether that is enough, the trend and the risk, for each population."""
    print_status(database_of(options), options.run, options.format, options.evidence)


def runs(options: Options) -> None:
    """List the runs."""
    listing = statement("runs.listing")
    if options.format == "table":  # at the end, where programs expect it, the mark would be off the screen
        leading = "run_id, kind, is_review_only"
        listing = f"SELECT {leading}, * EXCLUDE ({leading}) FROM ({listing.strip().rstrip(';')}) ORDER BY run_id"
    print_query(options, listing)


def loads(options: Options) -> None:
    """List the loads and withdrawals: the versions of the data."""
    print_query(options, statement("loads.listing"), ("source_files",))


def query(options: Options) -> None:
    """List the ready-made queries, or run one by name."""
    if options.name is None:
        print_rows(("name", "answers"), ready_made.summaries().items(), options.format)
    elif options.show:
        print(ready_made.text_of(options.name), end="")
    else:
        with database_of(options).reading() as connection:
            answer = ready_made.run(connection, options.name, options.run, options.since)
            print_rows(answer.columns, answer.rows, options.format)


def sql(options: Options) -> None:
    """Run one read-only query. It cannot touch other files."""
    with database_of(options).reading() as connection:
        if re.search(r"\bfit_\w+\W?\s*\(", options.query, re.IGNORECASE):  # numba is slow to import
            from viability.assess.evidence.trends.list_functions import list_functions, result_types

            add_list_functions(connection, list_functions(), result_types())
        if re.search(r"\blatest\b", options.query, re.IGNORECASE) and value(
            connection, "runs.newest", kind="assessment"
        ):
            newest = find_run(connection, None, "assessment")
            if lacks_evidence(newest):
                say(f"{lacking_words(newest)} Until then, the evidence's views in `latest` are empty.")
        answer = run_query(connection, options.query)
        print_rows(answer.columns, answer.rows, options.format)
