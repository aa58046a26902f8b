"""The command that writes a report, or brings an edited one up to date."""

from pathlib import Path

from viability._base.text import printable
from viability.cli.options import Commands, Options, UsageError, add_command, add_report_options, add_run, database_of


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "report", report)
    add_run(parser)
    add_report_options(parser)
    parser.add_argument(
        "--update", type=Path, metavar="FILE", help="refresh the figures in an edited .docx, and fill its placeholders"
    )
    parser.add_argument("--brief", action="store_true", help="two pages for an ESU or two, as .html or .docx")
    for flag, placeholder, words in (
        ("--esu", "TEXT", "only ESUs with this in their name"),
        ("--population", "NAME", "only this population"),
        ("--goal-line", "COL", "a column of the goals to draw as a further tier, in a brief or a Word document"),
    ):
        parser.add_argument(flag, action="append", default=[], metavar=placeholder, help=f"{words}; repeatable")
    parser.add_argument(
        "--by", metavar="COL", help="one report for each value of a kept column, such as the contributor"
    )
    parser.add_argument(
        "--template",
        type=Path,
        metavar="FILE",
        help="a .docx or .dotx whose styles and page set-up a Word report takes",
    )


def _require_fitting_options(options: Options) -> None:
    ending = options.out.suffix.lower() if options.out else ""
    if options.update:
        for name in ("out", "brief", "esu", "population", "goal_line", "by", "template"):
            if getattr(options, name):
                raise UsageError(f"--update keeps what a document covers, so it takes no --{name.replace('_', '-')}")
    if options.brief and ending == ".xlsx":
        raise UsageError("a brief is a page or a Word document, so end --out in .html or .docx")
    if options.goal_line and not (options.brief or ending == ".docx"):
        raise UsageError("--goal-line is for a brief or a Word document, so give --brief or --out FILE.docx too")


def report(options: Options) -> None:
    """Write a run's report as a page, a Word document or a workbook, or update an edited document."""
    from viability.pipelines.reporting import update_document, write_extracts, write_report
    from viability.report.records.choices import Choice

    _require_fitting_options(options)
    database = database_of(options)
    choice = Choice(options.run, options.since, tuple(options.esu), None, options.brief, tuple(options.goal_line))
    if options.update:
        print("\n".join(update_document(database, options.update, options.run, options.since)))
    elif options.population or options.by:
        for line in write_extracts(database, choice, options.out, options.template, options.population, options.by):
            print(printable(line))
    else:
        print(f"Report: {write_report(database, choice, options.out, options.template)}")
