"""The options that commands share."""

import argparse
import os
from collections.abc import Callable, Iterator, Sequence
from glob import glob
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from viability._base.addresses import is_address, without_secrets
from viability._base.errors import ViabilityError
from viability.store.database import Database
from viability.store.guard import Guard
from viability.store.runs import frozen_prior

if TYPE_CHECKING:
    from viability._settings import Settings

Options = argparse.Namespace
Parser = argparse.ArgumentParser
Commands: TypeAlias = "argparse._SubParsersAction[Parser]"
DATABASE_DEFAULTS = {"db": Path("viability.duckdb"), "wait": 30}


class UsageError(Exception):
    """Arguments that do not go together."""


def add_command(commands: Commands, name: str, handler: Callable[[Options], int | None], words: str = "") -> Parser:
    """The handler's docstring is the command's help, unless it serves several."""
    words = words or handler.__doc__ or ""
    summary = words.partition("\n")[0]
    parser = commands.add_parser(name, help=summary.replace("%", "%%"), description=words, allow_abbrev=False)
    parser.set_defaults(handler=handler, parser=parser)
    add_database_options(parser)
    return parser


def add_family(commands: Commands, name: str, words: str) -> Parser:
    """A command that has commands of its own."""
    parser = commands.add_parser(name, help=words, description=words, allow_abbrev=False)
    add_database_options(parser)
    return parser


def add_database_options(parser: Parser) -> None:
    """Every level takes these. Only the top one has defaults, or a lower one's would undo what was given above it."""
    parser.add_argument(
        "--db", type=Path, default=argparse.SUPPRESS, metavar="PATH", help=f"the database ({DATABASE_DEFAULTS['db']})"
    )
    parser.add_argument(
        "--wait",
        type=float,
        default=argparse.SUPPRESS,
        metavar="SECONDS",
        help=f"how long to wait if another process holds it ({DATABASE_DEFAULTS['wait']})",
    )


def add_setting(
    parser: argparse._ActionsContainer, setting: str, metavar: str | None, words: str, flag: str = "", **how: Any
) -> None:
    """An option that `settings_of` lays over a dotted setting. Unless a flag is given, it has the setting's name."""
    flag = flag or f"--{setting.rpartition('.')[2].replace('_', '-')}"
    parser.add_argument(flag, dest=setting, metavar=metavar, help=words, **how)


def add_switch(parser: argparse._ActionsContainer, setting: str, words: str) -> None:
    add_setting(parser, setting, None, words, action="store_const", const=True)


def add_config(parser: Parser) -> None:
    parser.add_argument("--config", type=Path, metavar="FILE", help="settings, in TOML; see `viability settings`")


def add_scheduler(parser: Parser) -> None:
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="compute on this Dask scheduler's workers, not on threads"
    )


def add_label(parser: Parser) -> None:
    parser.add_argument("--label", metavar="TEXT", help="a description to store with it")


def add_run_options(parser: Parser) -> None:
    add_config(parser)
    add_label(parser)
    add_scheduler(parser)


def add_only(parser: Parser) -> None:
    add_setting(parser, ".only", None, "the review alone, without the evidence: faster", choices=["review"])


def add_load_choice(parser: Parser) -> None:
    parser.add_argument("--load", type=int, metavar="N", help="use the data as they stood after this load")


def add_format(parser: Parser) -> None:
    parser.add_argument("--format", choices=("table", "csv", "json"), default="table", help="of the output (table)")


def add_run(parser: Parser) -> None:
    parser.add_argument("--run", metavar="N", help="a run's number or tag (the newest)")


def add_report_options(parser: Parser) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help="the report, as .html, .docx or .xlsx (viability-run-N.html, beside the database)",
    )
    parser.add_argument(
        "--since", metavar="N", help="the run or check-in that the report compares with (the one before)"
    )


def files_named(arguments: Sequence[str]) -> Iterator[str]:
    """Windows' shells pass *.csv on as it is."""
    for argument in arguments:
        if is_address(argument) or not {"*", "?"} & set(argument) or os.path.lexists(argument):
            yield argument
        elif matches := sorted(glob(argument.replace("[", "[[]"))):  # noqa: PTH207 (Path.glob takes no absolute pattern)
            yield from (match for match in matches if not Path(match).name.startswith("~$"))
        else:
            raise ViabilityError(f"{argument}: matches no file. Check the pattern and the folder.")


def database_of(options: Options) -> Database:
    return Database(options.db, options.wait)


def settings_of(options: Options) -> "Settings":
    """The settings file, with every option whose destination is a dotted setting laid over it."""
    from viability._settings import Settings, read_settings, with_changes
    from viability.store.run_settings import stored_settings

    settings = read_settings(options.config) if options.config else Settings()
    if getattr(options, "like", None):
        if options.config:
            raise UsageError("give either --like or --config")
        with database_of(options).reading() as connection:
            settings = stored_settings(Guard(connection).run(options.like, tables=()))
        settings = settings.model_copy(update={"only": None})  # or its evidence could never be had
    changes = {name.lstrip("."): value for name, value in vars(options).items() if "." in name and value is not None}
    for address in filter(is_address, changes.get("load.layouts", ())):  # before a flow could store its secrets
        raise UsageError(f"--layouts takes a file, not an address. Download {without_secrets(address)} first")
    if getattr(options, "prior_from", None):
        with database_of(options).reading() as connection:
            Guard(connection).run(options.prior_from, "assessment", ("pooled_prior",))
            changes |= frozen_prior(connection, options.prior_from)
    if getattr(options, "wsp_specs", None):
        from viability.intake.layouts.wsp_specs import read_wsp_units

        changes["wsp.units"] = read_wsp_units(options.wsp_specs, options.wsp_cycles)
    elif getattr(options, "wsp_cycles", None):
        raise UsageError("--wsp-cycles needs --wsp-specs")
    if "review.plans" in changes:
        changes["review.definitions"] = []
    if "windows.use" in changes and settings.status.window not in changes["windows.use"]:
        changes["status.window"] = None
    try:
        return with_changes(settings, changes)
    except ViabilityError as error:
        raise UsageError(str(error).removeprefix("command line: ")) from None
