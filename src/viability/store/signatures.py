"""Stored sign-offs, and the statement that each one makes."""

from dataclasses import dataclass, fields
from datetime import datetime

from viability.store.statements import Connection, rows

LONGEST_TEXT = 200


def is_plain(text: str | None) -> bool:
    """One line with nothing invisible, so that it can neither add a line to a statement nor disguise one."""
    return text is not None and 0 < len(text) <= LONGEST_TEXT and text.isprintable() and text == text.strip()


def statement_of(run_id: int, digest: str, signer: str, role: str, time: datetime) -> str:
    """Stored signatures are of exactly these bytes. Other wording needs a new version, beside this one."""
    return (
        "viability sign-off, version 1\n"
        "I approve the run that has this digest.\n"
        f"run: {run_id}\n"
        f"digest: {digest}\n"
        f"name: {signer}\n"
        f"role: {role}\n"
        f"time: {time:%Y-%m-%dT%H:%M:%SZ}\n"
    )


@dataclass(frozen=True)
class SignOff:
    signature_id: int
    run_id: int
    run_digest: str
    signer: str
    role: str
    statement: str
    signature: str | None
    key_fingerprint: str | None
    created_at: datetime
    created_by: str

    @property
    def has_key(self) -> bool:
        return self.signature is not None

    @property
    def fits_its_run(self) -> bool:
        """Whether the statement is about this run, name, role and time. It says nothing of the signature."""
        return (
            is_plain(self.signer)
            and is_plain(self.role)
            and None not in (self.created_at, self.run_digest)
            and self.statement == statement_of(self.run_id, self.run_digest, self.signer, self.role, self.created_at)
        )


def read_sign_offs(connection: Connection, run_id: int | None = None) -> list[SignOff]:
    """Those of one run, or of all, oldest first."""
    found = rows(connection, "signatures.listing", run_id=run_id)
    return [SignOff(**{field.name: row[field.name] for field in fields(SignOff)}) for row in found]
