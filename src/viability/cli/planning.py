"""The command that shows a plan, or tries one, and the check of a run's plans."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from viability._base.plans import BUILT_IN, plan_file
from viability._base.progress import say
from viability._base.text import printable
from viability.cli.options import Commands, Options, UsageError, add_command, add_run, database_of
from viability.cli.output import print_rows, write_as_utf8
from viability.store.guard import COUNTS, REVIEW, Guard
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
    from viability.assess.review.plans.history import Levels
    from viability.assess.review.plans.subjects import Subjects, UserColumns, goal_column_types
    from viability.assess.review.plans.tables import rated
    from viability.assess.review.schemas import TOTAL_ANSWERS, TOTAL_KEYS, TotalTables
    from viability.report.review.decisions import later_inputs
    from viability.report.review.plan_trial import trial_lines
    from viability.report.review.reading import required_review
    from viability.store.frames import frame
    from viability.store.run_settings import stored_settings

    tried, origin = read_plan(options.name), "" if options.name in BUILT_IN else options.name
    with database_of(options).reading() as connection:
        run = Guard(connection).run(options.run, "assessment", (*REVIEW, *COUNTS))
        populations = frame(connection, "review.populations", run_id=run["run_id"])
        years = frame(connection, "review.years", run_id=run["run_id"], population_ids=None)
        values, totals, members, groups = (
            frame(connection, f"review.{name}", run_id=run["run_id"])
            for name in ("year_values", "totals", "total_members", "groups")
        )
        kept = frame(connection, "loads.kept", load_id=run["load_id"])["kept"]
        decisions, lacking = required_review(connection, run).decisions, later_inputs(connection, run)
    types = UserColumns(
        goal_column_types([*populations["goal_columns"], *years["goal_columns"].unique().sort()]),
        goal_column_types(kept),
    )
    check_plan(tried, types, origin)
    for warning in hidden_column_warnings([tried], types.of_goals):
        say(warning)
    of_totals = TotalTables(totals, members, groups.drop_nulls("name").select(*TOTAL_KEYS | TOTAL_ANSWERS))
    result = rated(
        tried, Subjects(populations, years, types, stored_settings(run), values, of_totals), decisions, origin=origin
    )
    hindsight = Levels(tried, origin, types.hiding_ours).hindsight()
    lines = trial_lines(tried, run, result.ratings.to_dicts(), result.measures.to_dicts(), lacking, hindsight)
    print("\n".join(map(printable, lines)))


def require_sound_plans(
    options: Options, settings: "Settings", given: "Sequence[Source]" = (), counts: "Sequence[Source]" = ()
) -> None:
    """With the user's columns that will be in force once the given files of goals and counts are loaded."""
    import polars as pl

    from viability._base.tidy import GOALS
    from viability.assess.review.plans.checking import check_plans, hidden_column_warnings, plans_of
    from viability.assess.review.plans.subjects import user_columns
    from viability.store.frames import frame
    from viability.store.loads import goals_at

    database, stored = database_of(options), GOALS.to_frame()
    texts = [pl.Series("kept", [], pl.String), *(source.rows["kept"] for source in counts)]
    if database.exists():
        with database.reading() as connection:
            load_id = getattr(options, "load", None) or value(connection, "loads.newest")
            stored = stored if given and options.replace else goals_at(connection, load_id)
            texts += [] if counts and options.replace else [frame(connection, "loads.kept", load_id=load_id)["kept"]]
    kept = stored.filter(~pl.col("source_file").is_in([source.name for source in given]))
    goals = pl.concat([kept, *(source.rows.select(GOALS.names()) for source in given)])
    types = user_columns(goals, pl.concat(texts))
    check_plans(settings, types)
    for warning in hidden_column_warnings(plans_of(settings), types.of_goals):
        say(warning)
