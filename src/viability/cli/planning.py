"""The command that shows a plan, or tries one, and the check of a run's plans."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from viability._base.plans import BUILT_IN, plan_file
from viability._base.progress import say
from viability._base.text import printable
from viability.cli.options import Commands, Options, UsageError, add_command, add_run, database_of
from viability.cli.output import print_rows, write_as_utf8
from viability.store.guard import REVIEW, Guard
from viability.store.statements import value

if TYPE_CHECKING:
    from viability._settings import Settings
    from viability.intake import Source


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "plan", plan)
    parser.add_argument(
        "name", nargs="?", metavar="NAME_OR_FILE", help=f"a .toml file, or one of {', '.join(BUILT_IN)}"
    )
    parser.add_argument(
        "--try", dest="is_trial", action="store_true", help="rate a stored run by it, and write nothing"
    )
    add_run(parser)


def plan(options: Options) -> None:
    """Print a plan to adapt, or try one on the newest run."""
    if options.is_trial and options.name:
        _try(options)
    elif options.is_trial or options.run:
        raise UsageError("give a plan and --try")
    elif options.name:
        from viability.assess.review.plans.checking import read_plan

        read_plan(options.name)
        write_as_utf8()
        print(plan_file(options.name).read_text(encoding="utf-8-sig"), end="")
    else:
        from viability.assess.review.plans.checking import read_plan

        print_rows(("name", "title"), [(name, read_plan(name).title) for name in BUILT_IN])


def _try(options: Options) -> None:
    from viability.assess.review.plans.checking import check_plan, hidden_column_warnings, read_plan
    from viability.assess.review.plans.tables import Subjects, goal_column_types, rated
    from viability.report.review.decisions import later_inputs
    from viability.report.review.plan_trial import trial_lines
    from viability.report.review.reading import required_review
    from viability.store.frames import frame

    tried, origin = read_plan(options.name), "" if options.name in BUILT_IN else options.name
    with database_of(options).reading() as connection:
        run = Guard(connection).run(options.run, "assessment", REVIEW)
        populations = frame(connection, "review.populations", run_id=run["run_id"])
        years = frame(connection, "review.years", run_id=run["run_id"], population_ids=None)
        decisions, lacking = required_review(connection, run).decisions, later_inputs(connection, run)
    types = goal_column_types(populations["goal_columns"].to_list())
    check_plan(tried, types, origin)
    for warning in hidden_column_warnings([tried], types):
        say(warning)
    result = rated(tried, Subjects(populations, years, types), decisions, origin=origin)
    lines = trial_lines(tried, run, result.ratings.to_dicts(), result.measures.to_dicts(), lacking)
    print("\n".join(map(printable, lines)))


def require_sound_plans(options: Options, settings: "Settings", given: "Sequence[Source]" = ()) -> None:
    """With the columns of the goals that will be in force once the given files are loaded."""
    import polars as pl

    from viability._base.tidy import GOALS
    from viability.assess.review.plans.checking import check_plans, hidden_column_warnings, plans_of
    from viability.assess.review.plans.tables import goal_column_types
    from viability.store.loads import goals_at

    database, stored = database_of(options), GOALS.to_frame()
    if database.exists() and not (given and options.replace):
        with database.reading() as connection:
            stored = goals_at(connection, getattr(options, "load", None) or value(connection, "loads.newest"))
    kept = stored.filter(~pl.col("source_file").is_in([source.name for source in given]))
    goals = pl.concat([kept, *(source.rows.select(GOALS.names()) for source in given)])
    check_plans(settings, goals)
    for warning in hidden_column_warnings(plans_of(settings), goal_column_types(goals["goal_columns"].to_list())):
        say(warning)
