"""Commands that load or assess, each as a Prefect flow."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from viability._errors import ViabilityError
from viability._progress import say
from viability._resources import DATA
from viability.cli.options import (
    Commands,
    Options,
    Parser,
    UsageError,
    add_command,
    add_config,
    database_of,
    settings_of,
)
from viability.cli.status_table import print_status


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "run", run)
    _add_load_options(parser)
    _add_assess_options(parser)
    add_run_options(parser)

    parser = add_command(commands, "load", load)
    _add_load_options(parser)
    add_run_options(parser)

    parser = add_command(commands, "assess", assess)
    _add_assess_options(parser)
    add_run_options(parser)

    parser = add_command(commands, "settings", write_settings)
    parser.add_argument("--out", type=Path, metavar="FILE", help="the file to write (standard output)")


def add_run_options(parser: Parser) -> None:
    add_config(parser)
    parser.add_argument("--label", metavar="TEXT", help="a description to store with it")


def _add_load_options(parser: Parser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help="a file of counts, or an https address")
    parser.add_argument("--example", action="store_true", help="use the simulated example region")
    parser.add_argument("--replace", action="store_true", help="set aside all counts loaded before")
    parser.add_argument(
        "--strict",
        dest="load.strict",
        action="store_const",
        const=True,
        help="refuse a file with any row in error",
    )


def _add_assess_options(parser: Parser) -> None:
    parser.add_argument(
        "--window",
        dest="windows.use",
        action="append",
        metavar="1995-2014",
        help="replaces the default windows; repeatable, and the first gives the status",
    )
    parser.add_argument(
        "--as-of", dest="windows.as_of", type=int, metavar="YEAR", help="ignore everything after this year"
    )


def _files_of(options: Options) -> list[str]:
    if bool(options.files) == options.example:
        raise UsageError("give either FILE or --example")
    if not options.example:
        return list(options.files)
    say("The example region is simulated: none of its stocks or counts is real.")
    options.config = options.config or DATA / "simulated_region.toml"
    options.label = options.label or "simulated example"
    return [str(DATA / "simulated_region.csv")]


@contextmanager
def flows_of(module: str) -> Iterator[None]:
    """Start Prefect, importing the flow's module while its server boots."""
    from viability.flows.runtime import prefect_session

    def warm_up() -> None:
        import_module(f"viability.flows.{module}")

    say("Starting Prefect ...")
    with prefect_session(warm_up):
        yield


def run(options: Options) -> None:
    """Load, check and assess files of counts, as one flow."""
    files = _files_of(options)
    database, settings = database_of(options), settings_of(options)
    with flows_of("run"):
        from viability.flows.run import run_flow

        run_id = run_flow(files, database, settings, options.replace, options.label)
    print_status(database, str(run_id))


def load(options: Options) -> None:
    """Check files of counts and store them as a new version of the data."""
    files = _files_of(options)
    database, settings = database_of(options), settings_of(options)
    with flows_of("load"):
        from viability.flows.load import load_flow

        load_flow(files, database, settings, options.replace, options.label)


def assess(options: Options) -> None:
    """Assess the stored counts, and write a new run."""
    database, settings = database_of(options), settings_of(options)
    with flows_of("assess"):
        from viability.flows.assess import assess_flow

        run_id = assess_flow(database, settings, None, options.label)
    print_status(database, str(run_id))


def write_settings(options: Options) -> None:
    """Write the default settings, with comments, to edit and pass to --config."""
    from viability._settings import default_settings_text

    if options.out is None:
        print(default_settings_text(), end="")
    elif options.out.exists():
        raise ViabilityError(f"{options.out}: already exists. Remove it, or give another --out.")
    else:
        options.out.write_text(default_settings_text(), encoding="utf-8")
        say(f"Wrote {options.out}. Use it with --config {options.out}.")
