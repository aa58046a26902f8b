"""A run's sign-offs, and the words for them. Only `verify --signers` may call one verified."""

from collections.abc import Sequence

from viability._base.text import counted, printable
from viability.store.signature_checks import Checked, Outcome
from viability.store.signatures import SignOff, read_sign_offs
from viability.store.statements import Connection

DRAFT = "Draft: nobody has signed this run."
_WHOSE_TIME = (
    "Keys are judged at the time of signing, for which only the signer vouches. Whoever holds a retired key can "
    "backdate a sign-off, so list a lost or stolen key in --revoked FILE."
)
_OUTCOMES = {
    Outcome.LISTED: "verified. The signers file lists its key, {key}, for that name on {time}.",
    Outcome.OWNER_UNCHECKED: (
        "the signature matches its statement. Who owns the key, {key}, is unchecked: give --signers FILE."
    ),
    Outcome.NO_KEY: "unverified. It has no key, so it is only a statement by the user {user}.",
    Outcome.NO_OPENSSH: "the signature is unchecked, since that needs ssh-keygen from OpenSSH 8.2 or later.",
    Outcome.OTHER_STATEMENT: "FAILED. Its statement is for another run, name, role or time.",
    Outcome.BAD_SIGNATURE: "FAILED. The signature does not match its statement and its recorded key.",
    Outcome.UNLISTED: "FAILED. The signers file does not allow its key, {key}, for that name on {time}.",
    Outcome.OUT_OF_DATE: "FAILED. The signers file lists its key, {key}, for that name, but not on {time}.",
    Outcome.REVOKED: "FAILED. Its key, {key}, is revoked, so nothing that it signed is trusted, whatever the date.",
}
_RESTORE = "A sign-off that does not match has been altered, so restore the database from a backup."
_ADVICE = {
    Outcome.OTHER_STATEMENT: _RESTORE,
    Outcome.BAD_SIGNATURE: _RESTORE,
    Outcome.UNLISTED: "Check the name in the signers file, and list a key only once its owner confirms it.",
    Outcome.OUT_OF_DATE: (
        "Check the key's dates in the signers file, where a date alone means the start of that day. If they are "
        "right, ask its owner to sign again with a current key."
    ),
    Outcome.REVOKED: "Ask the owner of a revoked key to check the run, and to sign it again with a new key.",
}


def sign_offs_of(connection: Connection, run_id: int) -> list[SignOff]:
    """The sign-offs whose statements are about this run, oldest first."""
    return [each for each in read_sign_offs(connection, run_id) if each.fits_its_run]


def sign_off_lines(sign_offs: Sequence[SignOff]) -> list[str]:
    """A line for each, or one that says that the run is a draft."""
    return [printable(_line(each)) for each in sign_offs] or [DRAFT]


def _time(each: SignOff) -> str:
    return f"{each.created_at:%Y-%m-%d %H:%M} UTC"


def _line(each: SignOff) -> str:
    who = f"{each.signer} as {each.role}, {_time(each)}"
    if each.has_key:
        return f"Signed by {who}, with the key {each.key_fingerprint}. Who owns the key is not checked here."
    return f"Unverified sign-off by {who}: typed by the user {each.created_by}, with no key."


def check_lines(checked: Sequence[Checked]) -> list[str]:
    is_any_verified = any(each.outcome is Outcome.LISTED for each in checked)
    return [*map(_check_line, checked), *[_WHOSE_TIME] * is_any_verified]


def failure_words(failed: Sequence[Checked]) -> str:
    advice = dict.fromkeys(_ADVICE[each.outcome] for each in failed)
    return " ".join([f"FAILED: {counted(len(failed), 'sign-off')} cannot be trusted.", *advice])


def _check_line(checked: Checked) -> str:
    each = checked.sign_off
    time = _time(each) if each.fits_its_run else ""
    outcome = _OUTCOMES[checked.outcome].format(key=each.key_fingerprint, user=each.created_by, time=time)
    detail = f" ssh-keygen said: {checked.detail}" if checked.detail else ""
    return printable(
        f"Sign-off {each.signature_id}, of run {each.run_id} by {each.signer} as {each.role}: {outcome}{detail}"
    )
