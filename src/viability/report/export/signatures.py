"""The sign-offs of an export: their files, and the part of its README that says how to check them."""

import shlex
from collections.abc import Sequence

from viability.report.records.signatures import sign_off_lines
from viability.store.openssh import NAMESPACE, time_option
from viability.store.signatures import SignOff

_FILES = """
signatures/ holds each sign-off's statement (N.txt) and, if a key was used, its signature (N.txt.sig).
A statement without a signature proves nothing about who made it.
"""
_CHECKING = """
To check a signature you need only OpenSSH 8.2 or later. Get the signer's public key from a source that you
trust, not from whoever sent this folder. Write a file allowed_signers, beside this folder, with a line for each:

    "NAME" ssh-ed25519 AAAA...

Then, in this folder and in a POSIX shell:

{commands}

Each must print Good "{namespace}" signature. Then read the statement: its run and digest must be
those at the top of this file, and its time that of -Overify-time, at which the key is judged. OpenSSH 8.7 to 9.0
need that time without its Z, and take it as local time.

A good signature proves that the holder of that key signed that statement. It does not prove that the results
are right or that the signer holds the role. The time is by the signer's own clock.

The digest covers the run as the database stores it: its results, settings, counts and all earlier entries.
It cannot be computed from the files here, and neither they nor SHA256SUMS are signed. So a good signature does
not show that these tables are unedited. To show that, get the database or a published copy with source files, run

    viability verify --signers FILE --digest {digest}
    viability export {run_id} --out DIR

and compare those tables with these.
"""


def _path(each: SignOff) -> str:
    return f"signatures/{each.signature_id}.txt"


def signature_files(sign_offs: Sequence[SignOff]) -> dict[str, str]:
    statements = {_path(each): each.statement for each in sign_offs}
    return statements | {f"{_path(each)}.sig": each.signature for each in sign_offs if each.signature}


def readme_section(sign_offs: Sequence[SignOff]) -> str:
    text = "\n" + "\n".join(sign_off_lines(sign_offs)) + "\n" + (_FILES if sign_offs else "")
    commands = "\n".join(
        f"    ssh-keygen -Y verify -f ../allowed_signers -I {shlex.quote(each.signer)} -n {NAMESPACE} "
        f"{time_option(each.created_at)} -s {_path(each)}.sig < {_path(each)}"
        for each in sign_offs
        if each.has_key
    )
    if commands:
        first = sign_offs[0]
        text += _CHECKING.format(commands=commands, namespace=NAMESPACE, digest=first.run_digest, run_id=first.run_id)
    return text
