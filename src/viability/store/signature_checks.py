"""Check sign-offs against their runs, their signatures, and the lists of allowed and revoked keys."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

from viability.store.openssh import Keygen, NoOpenSSHError, read_signers
from viability.store.signatures import SignOff


class Outcome(Enum):
    LISTED = auto()
    OWNER_UNCHECKED = auto()
    NO_KEY = auto()
    NO_OPENSSH = auto()
    OTHER_STATEMENT = auto()
    BAD_SIGNATURE = auto()
    UNLISTED = auto()
    OUT_OF_DATE = auto()
    REVOKED = auto()


@dataclass(frozen=True)
class Checked:
    sign_off: SignOff
    outcome: Outcome
    detail: str = ""

    @property
    def has_failed(self) -> bool:
        return self.outcome not in (Outcome.LISTED, Outcome.OWNER_UNCHECKED, Outcome.NO_KEY, Outcome.NO_OPENSSH)


def check_sign_offs(sign_offs: Sequence[SignOff], signers: Path | None, revoked: Path | None = None) -> list[Checked]:
    allowed = read_signers(signers) if signers else None
    try:
        keygen = Keygen() if revoked or any(each.has_key for each in sign_offs) else None
    except NoOpenSSHError:
        if signers:
            raise
        keygen = None
    barred = keygen.read_revoked(revoked) if keygen and revoked else None
    checked = [_checked(each, keygen, allowed, barred) for each in sign_offs]
    if keygen and signers and allowed and any(each.outcome is Outcome.UNLISTED for each in checked):
        keygen.require_sound_signers(signers, allowed)
    return checked


def _checked(each: SignOff, keygen: Keygen | None, signers: bytes | None, revoked: bytes | None) -> Checked:
    if not each.fits_its_run:
        return Checked(each, Outcome.OTHER_STATEMENT)
    if each.signature is None:
        return Checked(each, Outcome.NO_KEY if each.key_fingerprint is None else Outcome.BAD_SIGNATURE)
    if keygen is None:
        return Checked(each, Outcome.NO_OPENSSH)
    fingerprint = keygen.key_that_signed(each.statement, each.signature)
    if fingerprint is None or fingerprint != each.key_fingerprint:
        return Checked(each, Outcome.BAD_SIGNATURE)
    if signers is None:
        return Checked(each, Outcome.OWNER_UNCHECKED)
    if (refusal := keygen.refusal(each, signers)) is not None:
        if revoked and keygen.is_revoked(each, revoked):
            return Checked(each, Outcome.REVOKED)
        is_listed = re.search("key has expired|key is not yet valid", refusal)
        return Checked(each, Outcome.OUT_OF_DATE if is_listed else Outcome.UNLISTED, refusal)
    if revoked and keygen.refusal(each, signers, revoked) is not None:
        return Checked(each, Outcome.REVOKED)
    return Checked(each, Outcome.LISTED)
