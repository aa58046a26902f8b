"""Sign and check text with OpenSSH's own ssh-keygen, as git does."""

import base64
import os
import re
import shutil
import subprocess
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from viability._base.encodings import as_utf8
from viability._base.errors import ViabilityError
from viability.store.signatures import SignOff

NAMESPACE = "viability-sign-off"
"""Keeps a signature made for something else, such as a commit, from passing as a sign-off."""
_REMEDY = "Install OpenSSH 8.2 or later (on Debian, openssh-client), and put it on the PATH."
_OF_SIGNATURE = ("-n", NAMESPACE, "-s", "signature")
_REVOCATION_LIST = b"SSHKRL\n\0"
_BY_NOBODY = b"""\
-----BEGIN SSH SIGNATURE-----
U1NIU0lHAAAAAQAAADMAAAALc3NoLWVkMjU1MTkAAAAgqcATYarAtu3XeN3MqsmGxtICkk
54icX4K0kk6jZqOioAAAAEbm9uZQAAAAAAAAAGc2hhNTEyAAAAUwAAAAtzc2gtZWQyNTUx
OQAAAEC4AoBaCGvyL+Z3m8TOudxTco0CtGEcCotzrAu6aY+T1Q9w1Ek63XmZ3eYm7KgGsn
Wyo5hMRPLTd4AWCRgdzkgN
-----END SSH SIGNATURE-----
"""
"""A signature by a key that was thrown away. Looking for its signer makes ssh-keygen read every line of a file."""
_SIGNERS_FORM = (
    'Write a name, any options and a public key, as in: ann@example.org valid-before="20270101" ssh-ed25519 AAAA... '
    "Put a name with spaces in double quotes. Dates need OpenSSH 8.7 or later."
)


class NoOpenSSHError(ViabilityError):
    """There is no ssh-keygen that can sign."""


def time_option(time: datetime) -> str:
    """Has a key's validity judged at this time, which is in UTC."""
    return f"-Overify-time={time:%Y%m%d%H%M%S}Z"


def read_signers(path: Path) -> bytes:
    return _as_text(path, _content(path, "--signers a file with a name and a public key on each line"))


def _content(path: Path, wanted: str) -> bytes:
    if not path.is_file():
        raise ViabilityError(f"{path}: there is no such file. Give {wanted}.")
    return path.read_bytes()


def _as_text(path: Path, content: bytes) -> bytes:
    if (text := as_utf8(content)) is None:
        raise ViabilityError(f"{path}: is not text, or has lines in more than one encoding. Write it again as UTF-8.")
    return text


def _said(done: subprocess.CompletedProcess[bytes]) -> str:
    return " ".join(done.stderr.decode(errors="replace").split())


def _line_allowing(signature: str) -> bytes:
    """A signers file that allows the key in this sound signature, for any name and at any time."""

    def first_field(data: bytes) -> bytes:
        return data[4 : 4 + int.from_bytes(data[:4])]

    key = first_field(base64.b64decode(signature.split("-----")[2])[10:])  # after "SSHSIG" and a version
    return b"* %b %b\n" % (first_field(key), base64.b64encode(key))


class Keygen:
    def __init__(self) -> None:
        program = shutil.which("ssh-keygen")
        if program is None:
            raise NoOpenSSHError(f"Signatures need ssh-keygen, which was not found. {_REMEDY}")
        self._program = os.fspath(Path(program).absolute())
        # It has no option that gives its version, but its usage lists what it can do.
        if b"check-novalidate" not in self._run(["-?"]).stderr:
            raise NoOpenSSHError(f"{program}: is too old for signatures. {_REMEDY}")

    def sign(self, text: str, key: Path) -> str:
        with TemporaryDirectory(prefix="viability-") as folder:
            (path := Path(folder) / "statement").write_bytes(text.encode())
            # It keeps the terminal, to ask for a passphrase or for a touch of a hardware key.
            command = [self._program, "-q", "-Y", "sign", "-n", NAMESPACE, "-f", str(key.absolute()), str(path)]
            if subprocess.run(command, check=False).returncode:
                raise ViabilityError(
                    f"{key}: ssh-keygen could not sign with it, for the reason above, so nothing was recorded. "
                    "Give a private key and its passphrase, or the public half of a key that ssh-agent holds."
                )
            return path.with_suffix(".sig").read_text(encoding="ascii")

    def key_that_signed(self, text: str, signature: str) -> str | None:
        """Its fingerprint, whoever owns it. None if this is not a signature of the text."""
        done = self._run(["-Y", "check-novalidate", *_OF_SIGNATURE], text, signature=signature.encode())
        found = re.search(rb"SHA256:[\w+/]+", done.stdout)
        return found[0].decode() if found and not done.returncode else None

    def require_sound_signers(self, path: Path, signers: bytes) -> None:
        """When it verifies, ssh-keygen passes over a faulty line, so that the signer would seem to be at fault."""
        arguments = ["-Y", "find-principals", "-s", "signature", "-f", "signers"]
        said = self._run(arguments, signature=_BY_NOBODY, signers=signers).stderr.decode(errors="replace")
        lines = signers.split(b"\n")
        for number, complaint in re.findall(r"signers:(\d+): ([^\r\n]*)", said):
            if lines[int(number) - 1].strip():  # some versions complain of blank lines
                raise ViabilityError(f"{path}, line {number}: ssh-keygen cannot read it ({complaint}). {_SIGNERS_FORM}")

    def is_revoked(self, sign_off: SignOff, revoked: bytes) -> bool:
        """Whether or not a signers file lists its key. Its signature must be sound."""
        anyone = _line_allowing(sign_off.signature or "")
        return self.refusal(sign_off, anyone, revoked) is not None and self.refusal(sign_off, anyone) is None

    def read_revoked(self, path: Path) -> bytes:
        """As a sound revocation list, since ssh-keygen takes a faulty one to revoke every key."""
        wanted = "--revoked a file with a public key on each line, or a list made by `ssh-keygen -k`"
        content = _content(path, wanted)
        with TemporaryDirectory(prefix="viability-") as folder:
            made = Path(folder) / "list"
            if content.startswith(_REVOCATION_LIST):
                made.write_bytes(content)
                done = self._run(["-Q", "-f", os.fspath(made)])
            else:
                done = self._run(["-k", "-f", os.fspath(made), "revoked"], revoked=_as_text(path, content))
            if done.returncode:
                raise ViabilityError(f"{path}: is not a list of revoked keys ({_said(done)}). Give {wanted}.")
            return made.read_bytes()

    def refusal(self, sign_off: SignOff, signers: bytes, revoked: bytes | None = None) -> str | None:
        """None if its key was allowed for its name when it was signed; otherwise what ssh-keygen said."""
        files = {"signature": (sign_off.signature or "").encode(), "signers": signers, "revoked": revoked or b""}
        arguments = ["-Y", "verify", *_OF_SIGNATURE, "-f", "signers", "-I", sign_off.signer]
        arguments += ["-r", "revoked"] if revoked else []
        done = self._run([*arguments, time_option(sign_off.created_at)], sign_off.statement, **files)
        if b'Invalid "verify-time"' in done.stderr:  # OpenSSH 8.7 to 9.0 know only local time
            local = sign_off.created_at.replace(tzinfo=UTC).astimezone()
            done = self._run([*arguments, time_option(local).removesuffix("Z")], sign_off.statement, **files)
        return _said(done) if done.returncode else None

    def _run(self, arguments: Sequence[str], text: str = "", **files: bytes) -> subprocess.CompletedProcess[bytes]:
        """In a folder that holds ``files``, so that its messages call them by those names."""
        with TemporaryDirectory(prefix="viability-") as folder:
            for name, content in files.items():
                (Path(folder) / name).write_bytes(content)
            command = [self._program, *arguments]
            return subprocess.run(command, input=text.encode(), cwd=folder, capture_output=True, check=False)
