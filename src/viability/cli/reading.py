"""Commands that only read. They import none of Prefect, Great Expectations or numba."""

from viability.cli.options import Commands, Options, add_command, add_format, add_run, database_of
from viability.cli.output import print_rows
from viability.cli.status_table import print_status
from viability.store.query import run_query
from viability.store.statements import statement


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "status", status)
    add_run(parser)
    add_format(parser)

    add_format(add_command(commands, "runs", runs))

    parser = add_command(commands, "sql", sql)
    parser.add_argument("query", metavar="QUERY", help='such as "FROM latest.stock_status WHERE is_concern"')
    add_format(parser)


def print_query(options: Options, text: str) -> None:
    with database_of(options).reading() as connection:
        answer = run_query(connection, text)
        print_rows(answer.columns, answer.rows, options.format)


def status(options: Options) -> None:
    """Show every stock's status, by ESU."""
    print_status(database_of(options), options.run, options.format)


def runs(options: Options) -> None:
    """List the runs."""
    print_query(options, statement("runs.listing"))


def sql(options: Options) -> None:
    """Run one read-only query. It cannot touch other files."""
    print_query(options, options.query)
