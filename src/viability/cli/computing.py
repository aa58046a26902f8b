"""Commands that load or assess, each as a Prefect flow."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from viability._base.addresses import held_back
from viability._base.errors import ViabilityError
from viability._base.progress import say
from viability._base.resources import DATA, EXAMPLE_GOALS
from viability._base.shortages import require_address_space
from viability.cli.launching import launching
from viability.cli.load_options import add_load_options, dry_run, require_goals_for_their_options, save_layout
from viability.cli.options import (
    Commands,
    Options,
    Parser,
    UsageError,
    add_command,
    add_config,
    add_label,
    add_load_choice,
    add_only,
    add_report_options,
    add_run_options,
    add_scheduler,
    add_setting,
    database_of,
    files_named,
    settings_of,
)
from viability.cli.output import write_as_utf8
from viability.cli.planning import require_sound_plans
from viability.cli.reading import print_status
from viability.store.guard import Guard
from viability.store.statements import rows

if TYPE_CHECKING:
    from viability._settings import Settings
    from viability.pipelines.loading import Sources
    from viability.store.database import Database

_EXAMPLE = DATA / "simulated_region.csv"


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "run", run)
    add_load_options(parser)
    _add_assess_options(parser)
    add_run_options(parser)
    add_report_options(parser)

    parser = add_command(commands, "load", load)
    add_load_options(parser)
    add_config(parser)
    add_label(parser)

    parser = add_command(commands, "assess", assess)
    _add_assess_options(parser)
    add_run_options(parser)
    add_load_choice(parser)
    parser.add_argument("--like", metavar="RUN", help="use the settings of an earlier run, in place of --config")

    parser = add_command(commands, "replay", replay)
    parser.add_argument("run", metavar="N", help="a run's number or tag")
    parser.add_argument("--tolerance", type=float, default=1e-6, help="largest difference that passes (1e-6)")
    add_scheduler(parser)

    parser = add_command(commands, "settings", write_settings)
    parser.set_defaults(config=None)
    _add_prior_choice(parser)
    parser.add_argument("--out", type=Path, metavar="FILE", help="the file to write (standard output)")


def _add_prior_choice(parser: Parser) -> None:
    parser.add_argument("--prior-from", metavar="RUN", help="freeze the evidence's prior as an earlier run had it")


def _add_assess_options(parser: Parser) -> None:
    add_only(parser)
    _add_prior_choice(parser)
    windows = "replaces the default windows; repeatable, and the first gives the status"
    add_setting(parser, "windows.use", "1995-2014", windows, "--window", action="append")
    add_setting(parser, "windows.as_of", "YEAR", "ignore everything after this year", type=int)
    add_setting(parser, "review.year", "YEAR", "one last year for all of the review", "--review-year", type=int)
    totals = "a total for each value of this column of the goals, such as a basin; repeatable"
    add_setting(parser, "review.total_by", "COL", totals, "--total-by", action="append")
    plans = "rate by this plan; repeatable, and the first leads (recovery_goals, where there are goals)"
    add_setting(parser, "review.plans", "NAME_OR_FILE", plans, "--plan", action="append")
    parser.add_argument(
        "--wsp-specs", type=Path, metavar="FILE", help="DFO's metric specifications, for rapid statuses"
    )
    parser.add_argument("--wsp-cycles", type=Path, metavar="FILE", help="DFO's benchmarks for its cyclic units")


def _inputs_of(options: Options) -> tuple[list[str], "Settings"]:
    """The files of counts, and the settings, which name those of goals."""
    from viability._settings import with_changes

    if options.example:
        options.config = options.config or _EXAMPLE.with_suffix(".toml")
        options.label = options.label or "simulated example"
    settings = settings_of(options)
    if (options.files and options.example) or not (
        options.files or options.example or settings.load.goals or settings.load.ages
    ):
        raise UsageError("give either FILE or --example, or only --goals FILE or --ages FILE")
    if options.example and not settings.load.goals:
        settings = with_changes(settings, {"load.goals": [str(EXAMPLE_GOALS)]})
    require_goals_for_their_options(options, settings)
    if options.files or options.example:
        _keep_the_example_apart(options)
    if not options.example:
        return [held_back(file) for file in files_named(options.files)], settings
    say("The example region is simulated: none of its stocks, counts or goals is real.")
    say("Its one error and its warnings are planted, to show the checks.")
    return [str(_EXAMPLE)], settings


def _keep_the_example_apart(options: Options) -> None:
    database = database_of(options)
    if options.replace or not database.exists():
        return
    with database.reading() as connection:
        names = {row["source_file"] for row in rows(connection, "loads.names_in_force")}
    if options.example and names and _EXAMPLE.name not in names:
        raise ViabilityError(
            f"{options.db}: holds other counts or goals, which the simulated example must not join. Give another --db."
        )
    if not options.example and _EXAMPLE.name in names:
        say(
            f"Warning: {options.db} holds the simulated example, whose stocks will be assessed with yours. "
            "To leave them out, give --replace or another --db."
        )


def _read_ahead(
    files: list[str], database: "Database", settings: "Settings", check: "Callable[[Sources], None] | None" = None
) -> "Callable[[], Sources]":
    """While the server boots. The flow gets a function, as Prefect would store the files with its arguments."""
    from viability.pipelines.loading import read_aloud

    waiting = [read_aloud(files, settings.load)]
    if check:
        check(waiting[0])
    database.prepare()
    say("Preparing the checks ...")
    return lambda: waiting.pop()  # so that the flow can let go of them


def run(options: Options) -> None:
    """Load, check and assess files of counts, and write a report, as one flow."""
    if not options.dry_run:
        require_address_space()
    files, settings = _inputs_of(options)
    database = database_of(options)
    if options.save_layout:
        save_layout(options, files, settings)
    if options.dry_run:
        dry_run(files, database, settings, options.replace)
        return
    if not files:
        database.require()
    if options.since:
        with database.reading() as connection:
            Guard(connection).run(options.since, "assessment", ())
    read = None
    if settings.review.plans or settings.review.definitions:
        read = _read_ahead(
            files,
            database,
            settings,
            lambda sources: require_sound_plans(options, settings, sources.goals, sources.counts),
        )
    with launching(options.scheduler) as launch:
        read = read or _read_ahead(files, database, settings)
        from viability.assess.warm_up import compiling_ahead

        with compiling_ahead(settings):
            from viability.flows.run import run_flow

            run_id, report = launch(run_flow)(
                files, database, settings, options.replace, options.label, options.out, options.since, read
            )
    print_status(database, str(run_id))
    print(f"Report: {report}")


def load(options: Options) -> None:
    """Check files of counts or goals, and store them as a new version of the data."""
    if not options.dry_run:
        require_address_space()
    files, settings = _inputs_of(options)
    database = database_of(options)
    if options.save_layout:
        save_layout(options, files, settings)
    if options.dry_run:
        dry_run(files, database, settings, options.replace)
        return
    with launching() as launch:
        read = _read_ahead(files, database, settings)
        from viability.flows.load import load_flow

        launch(load_flow)(files, database, settings, options.replace, options.label, read)


def assess(options: Options) -> None:
    """Assess the stored counts, and write a new run."""
    require_address_space()
    database, settings = database_of(options), settings_of(options)
    if settings.review.plans or settings.review.definitions:
        database.require()
        require_sound_plans(options, settings)
    with launching(options.scheduler) as launch:
        from viability.assess.warm_up import compiling_ahead

        with compiling_ahead(settings):
            from viability.flows.assess import assess_flow

            run_id = launch(assess_flow)(database, settings, options.load, options.label)
    print_status(database, str(run_id))


def replay(options: Options) -> int:
    """Compute a run again from its stored inputs and settings, and report the largest difference.

    Differences are absolute for values up to 1, and relative above that. Those that a later correction explains
    are listed under its name, and pass. So do the few kinds that another processor's rounding can make, unless the
    tolerance is below the usual one. Nothing is written.
    """
    from viability.report.records.replay import is_reproduced, replay_lines

    database = database_of(options)
    with database.reading() as connection:
        run = Guard(connection).run(options.run, tables=())  # its results are what a replay compares
    with launching(options.scheduler) as launch:
        from viability.flows.replay import replay_flow

        comparisons = launch(replay_flow)(database, run["run_id"], options.tolerance)
    print("\n".join(replay_lines(run, comparisons, options.tolerance)))
    return 0 if is_reproduced(comparisons, options.tolerance) else 1


def write_settings(options: Options) -> None:
    """Write the default settings, with comments, to edit and pass to --config."""
    from viability._settings import settings_text

    text = settings_text(settings_of(options))
    if options.out is None:
        write_as_utf8()
        print(text, end="")
    elif options.out.exists():
        raise ViabilityError(f"{options.out}: already exists. Remove it, or give another --out.")
    else:
        options.out.write_text(text, encoding="utf-8")
        say(f"Wrote {options.out}. Use it with --config {options.out}.")
