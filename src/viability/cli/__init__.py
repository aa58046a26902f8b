"""The command line: arguments in, tables and messages out.

Each command imports what it needs when it runs, so that those which only read start quickly.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from viability._base.errors import ViabilityError
from viability._base.processors import limit_library_threads
from viability._base.shortages import shortage_behind
from viability._base.text import printable
from viability.cli.pipes import ClosedPipeError, noticing_closed_pipe
from viability.store.interrupts import interrupts_explained

__all__ = ["main"]


def _parser() -> argparse.ArgumentParser:
    from viability.cli import (
        auditing,
        computing,
        deciding,
        planning,
        reading,
        reporting,
        scheduling,
        signing,
        simulating,
        studying,
        what_if,
    )
    from viability.cli.options import DATABASE_DEFAULTS, add_database_options
    from viability.cli.overview import overview
    from viability.store.releases import VERSION

    parser = argparse.ArgumentParser(
        prog="viability",
        usage="viability COMMAND [options]",
        epilog="Start with: viability run --example\nFor a command's options: viability COMMAND --help",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"viability {VERSION}", help="show the version")
    add_database_options(parser)
    parser.set_defaults(**DATABASE_DEFAULTS)
    commands = parser.add_subparsers(prog="viability", metavar="COMMAND", required=True, help=argparse.SUPPRESS)
    computing.add_commands(commands)
    studying.add_backtest(commands)
    for module in (reading, reporting, planning, deciding, what_if, auditing, signing, simulating, scheduling):
        module.add_commands(commands)
    studying.add_studies(commands)
    parser.description = overview(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit codes: 0 done, 1 refused or a check failed, 2 wrong usage."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:  # the imports are here so that Ctrl-C during them gives no traceback
        limit_library_threads()
        from viability.cli.options import UsageError

        options = _parser().parse_args(arguments)
    except KeyboardInterrupt:
        print("Interrupted before it began.", file=sys.stderr)
        return 130
    except BaseException as error:  # noqa: BLE001 (raised again unless it can be put in a line)
        return _reported(error)
    try:
        with interrupts_explained(), noticing_closed_pipe():
            code: int = options.handler(options) or 0
            sys.stdout.flush()
    except UsageError as error:
        options.parser.error(str(error))
    except KeyboardInterrupt as interrupt:
        print(f"Interrupted. {interrupt}", file=sys.stderr)
        return 130
    except ClosedPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except BaseException as error:  # noqa: BLE001 (likewise; a panic in polars is no Exception)
        return _reported(error)
    return code


def _reported(error: BaseException) -> int:
    """A fault of ours keeps its traceback."""
    if isinstance(error, ViabilityError):
        words = str(error)
    elif shortage := shortage_behind(error):
        words = str(shortage)
    elif isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        words = f"{place}{error.strerror or error}. Check the path, its permissions and the free space."
    else:
        raise error
    print("\n".join(map(printable, f"Error: {words}".split("\n"))), file=sys.stderr)
    return 1
