"""Check sign-offs against their runs, their signatures and a list of allowed signers."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

from viability._base.errors import ViabilityError
from viability.store.openssh import Keygen, NoOpenSSHError
from viability.store.signatures import SignOff


class Outcome(Enum):
    LISTED = auto()
    OWNER_UNCHECKED = auto()
    NO_KEY = auto()
    NO_OPENSSH = auto()
    OTHER_STATEMENT = auto()
    BAD_SIGNATURE = auto()
    UNLISTED = auto()


@dataclass(frozen=True)
class Checked:
    sign_off: SignOff
    outcome: Outcome
    detail: str = ""

    @property
    def has_failed(self) -> bool:
        return self.outcome in (Outcome.OTHER_STATEMENT, Outcome.BAD_SIGNATURE, Outcome.UNLISTED)


def check_sign_offs(sign_offs: Sequence[SignOff], signers: Path | None) -> list[Checked]:
    if signers:
        if not signers.is_file():
            raise ViabilityError(
                f"{signers}: there is no such file. Give --signers a file with a name and a public key on each line."
            )
        signers.open("rb").close()  # or a file that cannot be read would pass for one that lists nobody
    try:
        keygen = Keygen() if any(each.has_key for each in sign_offs) else None
    except NoOpenSSHError:
        if signers:
            raise
        keygen = None
    return [_checked(each, keygen, signers) for each in sign_offs]


def _checked(each: SignOff, keygen: Keygen | None, signers: Path | None) -> Checked:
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
    refusal = keygen.refusal(each.statement, each.signature, each.signer, signers)
    return Checked(each, Outcome.LISTED) if refusal is None else Checked(each, Outcome.UNLISTED, refusal)
