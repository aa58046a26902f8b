"""The options that say how to read a file, and the dry run that shows their effect."""

from pathlib import Path
from typing import TYPE_CHECKING

from viability._base.errors import ViabilityError
from viability._base.progress import say
from viability._base.text import shell_word
from viability.cli.options import Options, Parser, UsageError, add_setting, add_switch
from viability.cli.output import print_rows
from viability.store.database import Database

if TYPE_CHECKING:
    from viability._settings import Settings

_ROWS_SHOWN = 30


def add_load_options(parser: Parser) -> None:
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="a file of counts, a folder of them, or an https address"
    )
    parser.add_argument("--example", action="store_true", help="use the simulated example region")
    parser.add_argument(
        "--replace",
        action="store_true",
        help="set aside earlier counts if counts are given, and likewise goals and ages",
    )
    parser.add_argument("--dry-run", action="store_true", help="show how the files would be read, and write nothing")
    saving = "with --dry-run, write how one file is read, to correct and give back with --layouts"
    parser.add_argument("--save-layout", type=Path, metavar="FILE", help=saving)
    add_switch(parser, "load.strict", "refuse a file with any row in error, or with a possible stock left out")
    add_switch(
        parser, "load.overwrite", "let a file replace a stored series with unrelated values, or undo a correction"
    )
    add_goal_options(parser)
    reading = parser.add_argument_group("where a file is unclear")
    for name, metavar, action, text in (
        ("stock", "COL", "append", "the column that names the stock; repeat it to join several"),
        ("year", "COL", "store", "the column of years"),
        ("count", "COL", "append", "the column of counts; repeat it if each of several is a stock"),
        ("keep", "COL", "append", "a further column to store beside the counts, for plans; repeatable"),
        ("sheet", "NAME", "append", "the workbook's sheet; repeatable"),
        ("where", "EXPRESSION", "store", "keep only the rows that meet a SQL condition on the file's headers"),
        ("duplicates", "RULE", "store", "for different counts of one stock and year: sum, mean, max or last"),
        ("name", "TEXT", "store", "the stock's name, where the rows are all one stock"),
        ("species", "TEXT", "store", "the species, where the file gives none"),
        ("esu", "TEXT", "store", "the ESU, where the file gives none"),
        ("origin", "KIND", "store", "of the fish counted: natural (natural-origin only) or total"),
        ("count_type", "KIND", "store", "of the counts: total (animals), index, or logarithms to undo (log or log10)"),
        ("blank_names", "MEANING", "store", "of a blank among names: above (as in merged cells) or empty"),
        ("blank_counts", "MEANING", "store", "of a blank count, such as a day's: zero or missing"),
        ("absent", "MEANING", "store", "of a species with no row in a surveyed year: zero or missing"),
        ("season_starts", "MM-DD", "store", "for dated counts whose season runs over New Year, such as 07-01"),
        ("missing", "TEXT", "append", "what stands for a missing number, such as -1; repeatable"),
        ("share_units", "UNITS", "store", "of the wild or hatchery share: fraction or percent"),
        ("decimal_mark", "MARK", "store", "a point or a comma"),
        ("errors", "FILE", "store", "a second file of the same shape, with each count's error"),
        ("error_kind", "KIND", "store", "what that file holds: cv, se or log_sd"),
        (
            "layouts",
            "FILE",
            "append",
            "a saved layout, or a TOML file that describes your own known layout; repeatable",
        ),
        ("encoding", "NAME", "store", "of text that is not Unicode (cp1252)"),
    ):
        add_setting(reading, f"load.{name}", metavar, text, action=action)
    add_switch(reading, "load.each_row", "with years across, keep every row as a stock of its own")
    add_setting(reading, "load.scale", "N", "1000 for counts in thousands", type=int)


def add_goal_options(parser: Parser) -> None:
    goals = parser.add_argument_group("goals")
    table = "a table with one row for each population, or its https address; repeatable"
    add_setting(goals, "load.goals", "FILE", table, action="append")
    add_setting(goals, "load.goal", "COL", "its column of the main goal, where the headers do not say")
    add_setting(goals, "load.goal_name", "COL", "its column that names the population, where they do not")
    add_setting(goals, "load.goal_sheet", "NAME", "its sheet, where a workbook has goals on several")
    ages = "a table of the shares at each age, for productivity; repeatable"
    add_setting(parser.add_argument_group("ages"), "load.ages", "FILE", ages, action="append")


def require_goals_for_their_options(options: Options, settings: "Settings") -> None:
    for name in ("goal", "goal_name", "goal_sheet"):
        if getattr(options, f"load.{name}") and not settings.load.goals:
            raise UsageError(f"--{name.replace('_', '-')} says how to read a table of goals, so it needs --goals FILE")


def save_layout(options: Options, files: list[str], settings: "Settings") -> None:
    """Before the dry run, which may be refused."""
    from viability import intake

    path, named = options.save_layout, files or settings.load.goals
    if not options.dry_run or len(named) != 1 or Path(named[0]).is_dir():
        raise UsageError("--save-layout needs --dry-run, and one file of counts or else one of goals")
    if path.exists():
        raise ViabilityError(f"{path}: already exists, and may hold your corrections. Remove it, or give another name.")
    text = (intake.layout_of if files else intake.goal_layout_of)(named[0], settings.load)
    try:
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise ViabilityError(
            f"{path}: cannot be written ({error.strerror}). Give --save-layout another name."
        ) from None
    say(f"Wrote {path}. Correct it, and give it back with --layouts {shell_word(path)}.")


def dry_run(files: list[str], database: Database, settings: "Settings", replace: bool) -> None:
    from viability.pipelines.loading import check_load, read_aloud
    from viability.quality.suites import previewing
    from viability.report.records.load_summary import goals_in, stocks_in
    from viability.store.loads import read_present

    sources = read_aloud(files, settings.load, print)
    with previewing():
        checked = check_load(sources, read_present(database), settings, replace)
    print(checked.description(None, 0))
    for table in ([stocks_in(checked.counts)] if checked.counts else []) + [goals_in(checked.goals)]:
        if table.height:
            print()
            print_rows(table.columns, table.head(_ROWS_SHOWN).rows())
        if table.height > _ROWS_SHOWN:
            print(f"and {table.height - _ROWS_SHOWN:,} more")
    print("\nThis was a dry run: nothing was written.")
