"""Record a sign-off as a new entry in the ledger."""

from datetime import datetime
from pathlib import Path
from typing import cast

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import is_invisible, printable
from viability.store import ledger
from viability.store.database import Database
from viability.store.guard import Guard
from viability.store.openssh import Keygen
from viability.store.provenance import stamp
from viability.store.runs import find_run
from viability.store.signatures import LONGEST_TEXT, SignOff, is_plain, read_sign_offs, statement_of


def sign_run(database: Database, reference: str, signer: str, role: str, key: Path | None) -> tuple[SignOff, bool]:
    """The sign-off, and whether it is new. Repeating one adds nothing, so it is safe to try again after a crash."""
    signer, role = _checked(signer, "--as"), _checked(role, "--role")
    if key and not key.is_file():
        raise ViabilityError(f"{key}: there is no such key file. Give an SSH key, such as ~/.ssh/id_ed25519.")
    if key and set(signer) & set(',"'):
        raise ViabilityError(
            f"An allowed-signers file cannot list '{signer}', which has a comma or a double quote. "
            "Give --as a name without them, such as an email address."
        )
    keygen = Keygen() if key else None
    database.require_original()
    with database.reading() as connection:
        run = Guard(connection).run(reference)

    # The database is free meanwhile, since a passphrase can take any time.
    made = stamp()
    time = cast(datetime, made["created_at"]).replace(microsecond=0)
    text = statement_of(run["run_id"], run["digest"], signer, role, time)
    signature = fingerprint = None
    if keygen and key:
        signature = keygen.sign(text, key)
        if (fingerprint := keygen.key_that_signed(text, signature)) is None:
            raise ViabilityError(f"{key}: gave a signature that ssh-keygen does not accept. Use another key.")
    record = {"run_id": run["run_id"], "signer": signer, "role": role, "statement": text, "signature": signature}
    record |= {"key_fingerprint": fingerprint, **made, "created_at": time}

    with database.writing() as connection:
        if find_run(connection, str(run["run_id"]))["digest"] != run["digest"]:
            raise ViabilityError(f"{database.path}: was replaced during the signing. Read the run again, then sign it.")
        for earlier in read_sign_offs(connection, run["run_id"]):
            if (earlier.signer, earlier.role, earlier.key_fingerprint) == (signer, role, fingerprint):
                return earlier, False
        ledger.append(connection, "signature", [("signatures", pl.DataFrame([record]))])
        return read_sign_offs(connection, run["run_id"])[-1], True


def _checked(text: str, option: str) -> str:
    if is_invisible(text) or not is_plain(text.strip()):
        raise ViabilityError(
            f"{option} cannot be '{printable(text)}'. Give one line of 1 to {LONGEST_TEXT} characters, none invisible."
        )
    return text.strip()
