"""The command that signs off a run."""

from pathlib import Path

from viability._base.progress import say
from viability.cli.options import Commands, Options, add_command, database_of
from viability.report.records.signatures import sign_off_lines
from viability.report.review.decisions import later_input_lines
from viability.store.runs import find_run


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "sign", sign)
    parser.add_argument("run", metavar="N", help="a run's number or tag")
    parser.add_argument("--as", dest="signer", required=True, metavar="NAME", help="such as director@example.org")
    parser.add_argument("--role", required=True, metavar="ROLE", help="such as Director")
    parser.add_argument(
        "--key",
        type=Path,
        metavar="FILE",
        help="an SSH private key, or the public half of one in ssh-agent; without it the sign-off is unverified",
    )


def sign(options: Options) -> None:
    """Record that a person approves a run, with an SSH signature if a key is given."""
    from viability.store.signing import sign_run

    sign_off, is_new = sign_run(database_of(options), options.run, options.signer, options.role, options.key)
    done = "Recorded a sign-off of" if is_new else "This sign-off was already recorded for"
    say(f"{done} run {sign_off.run_id}, whose digest is {sign_off.run_digest}.")
    say(sign_off_lines([sign_off])[0])
    with database_of(options).reading() as connection:
        for line in later_input_lines(connection, find_run(connection, str(sign_off.run_id))):
            say(line)
