"""The command that runs the assessment on a schedule."""

import os
from pathlib import Path

from viability._base.addresses import held_back, is_address
from viability._base.errors import ViabilityError
from viability.cli.launching import launching
from viability.cli.load_options import add_goal_options, require_goals_for_their_options
from viability.cli.options import (
    Commands,
    Options,
    add_command,
    add_only,
    add_run_options,
    files_named,
    settings_of,
)


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "schedule", schedule)
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="a file of counts, a folder of them, or an https address"
    )
    parser.add_argument(
        "--cron", default="0 6 1 3 *", metavar="TEXT", help="when to run (0 6 1 3 *: 06:00 each 1 March)"
    )
    parser.add_argument("--timezone", default="UTC", metavar="ZONE", help="of that time (UTC)")
    parser.add_argument("--name", default="annual", metavar="TEXT", help="of the deployment (annual)")
    add_run_options(parser)
    add_goal_options(parser)
    add_only(parser)


def _lasting(file: str) -> str:
    """As a later run can find it, and Prefect may store it."""
    return held_back(file) if is_address(file) else str(Path(file).absolute())


def schedule(options: Options) -> None:
    """Deploy `run` on your own Prefect server, and carry out its runs until stopped."""
    if not os.environ.get("PREFECT_API_URL"):
        raise ViabilityError("A schedule needs a Prefect server that stays up. Set PREFECT_API_URL to its address.")
    # Faults should show now, and not in a year's time.
    settings = settings_of(options)
    require_goals_for_their_options(options, settings)
    files = list(files_named(options.files))
    for path in (
        *(Path(file) for file in (*files, *settings.load.goals, *settings.load.ages) if not is_address(file)),
        options.db.parent,
    ):
        if not path.exists():
            raise ViabilityError(f"{path}: does not exist. Make it, or correct the path.")
    load = {
        name.removeprefix("load."): item for name, item in vars(options).items() if name.startswith("load.") and item
    }
    for kind in {"goals", "ages"} & load.keys():
        load[kind] = list(map(_lasting, load[kind]))
    parameters = {
        "files": list(map(_lasting, files)),
        "load": load,
        "only": vars(options)[".only"],
        "database": str(options.db.absolute()),
        "config": options.config and str(options.config.absolute()),
        "label": options.label,
        "scheduler": options.scheduler and held_back(options.scheduler),
        "wait_seconds": options.wait,
    }
    with launching() as launch:
        from viability.flows.scheduled import serve

        launch(serve)(options.name, options.cron, options.timezone, parameters)
