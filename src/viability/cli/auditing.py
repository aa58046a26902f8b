"""Commands that keep and question the audit trail."""

from pathlib import Path

from viability._base.errors import ViabilityError
from viability._base.progress import say
from viability._base.text import counted, printable
from viability.cli.options import (
    Commands,
    Options,
    UsageError,
    add_command,
    add_config,
    add_run,
    database_of,
    settings_of,
)
from viability.report.records.signatures import check_lines, failure_words, sign_off_lines, sign_offs_of
from viability.store import publication
from viability.store.guard import Guard
from viability.store.runs import find_run
from viability.store.signature_checks import check_sign_offs
from viability.store.signatures import read_sign_offs


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "explain", explain)
    parser.add_argument(
        "stock", metavar="NAME", help="a population, group or ESU: its name or a part of it, or a stock's id"
    )
    parser.add_argument("--esu", default="", metavar="TEXT", help="part of its ESU's name")
    parser.add_argument("--run-timing", default="", metavar="TEXT", help="part of its run timing")
    parser.add_argument("--year", type=int, help="give that year's ratings, and trace that year's total")
    add_run(parser)

    parser = add_command(commands, "diff", diff)
    parser.add_argument("a", metavar="A", help="the earlier run's number or tag")
    parser.add_argument("b", metavar="B", help="the later run's")
    parser.add_argument("--all", action="store_true", help="list every change, not the first 20 of each kind")

    parser = add_command(commands, "verify", verify)
    parser.add_argument("--digest", metavar="HEX", help="a digest kept elsewhere, which the chain must contain")
    parser.add_argument("--signers", type=Path, metavar="FILE", help="OpenSSH's allowed signers: names and their keys")
    parser.add_argument(
        "--revoked",
        type=Path,
        metavar="FILE",
        help="keys to trust at no date: public keys, or an OpenSSH revocation list",
    )

    parser = add_command(commands, "export", export)
    parser.add_argument("run", metavar="N", help="a run's number or tag")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="a new or empty folder")

    parser = add_command(commands, "publish", publish)
    add_config(parser)
    parser.add_argument("--out", dest="publish.out", metavar="FILE", help="the copy, which replaces an earlier one")
    parser.add_argument(
        "--tagged", dest="publish.tagged_only", action="store_const", const=True, help="only the tagged runs"
    )
    parser.add_argument(
        "--no-sources", dest="publish.source_files", action="store_const", const=False, help="without the source files"
    )

    parser = add_command(commands, "tag", tag)
    parser.add_argument("run", metavar="N", help="a run's number")
    parser.add_argument("name", metavar="NAME", help="such as check-in-2025")

    parser = add_command(commands, "withdraw", withdraw)
    parser.add_argument("load", type=int, metavar="LOAD", help="the load's number; see `viability loads`")
    parser.add_argument("--reason", metavar="TEXT", help="why, for the record")

    parser = add_command(commands, "resume", resume)
    parser.add_argument("file", type=Path, metavar="FILE", help="the file that the refused command named")


def explain(options: Options) -> None:
    """Give the review of a population, group or ESU, and trace it back to the source rows."""
    from viability.report.explain import explanation_lines

    with database_of(options).reading() as connection:
        run = Guard(connection).run(options.run, "assessment")
        lines = list(explanation_lines(connection, run, options.stock, options.esu, options.run_timing, options.year))
        lines += ["", *sign_off_lines(sign_offs_of(connection, run["run_id"]))]
    print("\n".join(map(printable, lines)))


def diff(options: Options) -> None:
    """Show what changed between two runs, and whether data, goals, settings or software is the cause."""
    from viability.report.diff import diff_lines

    with database_of(options).reading() as connection:
        guard = Guard(connection)
        a, b = find_run(connection, options.a), find_run(connection, options.b)
        guard.require([a["run_id"], b["run_id"]])
        lines = list(diff_lines(connection, a, b, None if options.all else 20))
    print("\n".join(map(printable, lines)))


def verify(options: Options) -> int:
    """Check every stored row against the chain of digests, and every signature."""
    from viability.store.verify import verify as check

    if options.revoked and not options.signers:
        raise UsageError("--revoked needs --signers FILE")
    database, stranded = database_of(options), None
    try:
        database.take_in_log()
    except ViabilityError as error:
        stranded = error
    with database.reading() as connection:
        result = check(connection)
        sign_offs = [] if result.problems else read_sign_offs(connection)  # their table may be what is broken
        review_only = publication.review_only_runs(connection) if result.copy and not result.problems else ()
        if not database.has_log():  # it was that of another writer, who has since finished
            stranded = None
    problems = result.problems
    if result.copy:
        described = f"{options.db} is {publication.description(result.copy)}."
        print(printable(described + publication.review_only_words(review_only)))
    kept = [entry for entry in result.entries if entry["digest"] == (options.digest or "").strip().lower()]
    if options.digest is not None and not kept:
        problems.append("the digest given is not in the chain: history was rewritten or cut short, or it is mistyped")
    if problems:
        print("\n".join(map(printable, problems)))
        print(f"FAILED: {options.db} is not as it was written. Restore it from a backup.")
        return 1
    checked = check_sign_offs(sign_offs, options.signers, options.revoked)
    for line in check_lines(checked):
        print(line)
    if failed := [each for each in checked if each.has_failed]:
        print(failure_words(failed))
        return 1
    if options.signers and not any(each.has_key for each in sign_offs):
        print("No run is signed with a key, so the signers file vouches for nothing.")
    print(f"Verified {counted(result.n_rows, 'row')} in a chain of {len(result.entries):,}.")
    if result.n_left_out:
        print(f"Of those entries it leaves out {result.n_left_out:,}: their digests are checked, but not their rows.")
    if result.copy and not result.copy["has_source_files"]:
        print("The source files' names and SHA-256 are checked, but not their bytes.")
    if result.copy:
        print("It cannot show what the original has gained since. To tie it to a filed run, give --digest.")
    for entry in kept:
        print(f"The digest given is that of {entry['kind']} {entry['subject_id']}: it vouches for all up to there.")
    if result.entries:
        newest = result.entries[-1]
        print(f"The newest entry is {newest['kind']} {newest['subject_id']}.")
        print(f"Newest digest, to keep somewhere else: {newest['digest']}")
    if stranded:
        print(printable(f"FAILED: some of that is only in {options.db}.wal, which must be kept with it. {stranded}"))
    return 1 if stranded else 0


def publish(options: Options) -> None:
    """Write a read-only copy for colleagues, and swap it in whole. Their connections then never block a run."""
    wanted = settings_of(options).publish
    if not wanted.out:
        raise UsageError("give --out FILE, or a --config that sets publish.out")
    published = publication.publish(database_of(options), Path(wanted.out), wanted.tagged_only, wanted.source_files)
    say(publication.announcement(published, Path(wanted.out)))


def export(options: Options) -> None:
    """Write a run as a bundle that stands alone: tables, source files, settings and checksums."""
    from viability.report.export import export_run

    run_id = export_run(database_of(options), options.run, options.out)
    say(f"Exported run {run_id} to {options.out}.")


def tag(options: Options) -> None:
    """Name a run, such as a check-in. The name then works wherever its number does."""
    from viability.store.amendments import tag_run

    say(f"Run {tag_run(database_of(options), options.run, options.name)} is tagged '{options.name}'.")


def withdraw(options: Options) -> None:
    """Take a wrong load out of the present data. Its rows, and the runs that used them, stay on record."""
    from viability.store.amendments import withdraw_load

    sealed = withdraw_load(database_of(options), options.load, options.reason)
    say(f"Withdrew load {options.load}; recorded as load {sealed.number}. Run `viability assess` for new results.")


def resume(options: Options) -> None:
    """Write results that were computed while the database was held or the disk was full."""
    from viability.store.pending import resume as write_pending

    database = database_of(options)
    database.require()
    sealed = write_pending(database, options.file)
    done = "Wrote run" if sealed.is_new else "These results were already written, as run"
    say(f"{done} {sealed.number} to {options.db}. Digest: {sealed.digest}")
