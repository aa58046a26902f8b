"""Sign and check text with OpenSSH's own ssh-keygen, as git does."""

import os
import re
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from viability._base.errors import ViabilityError

NAMESPACE = "viability-sign-off"
"""Keeps a signature made for something else, such as a commit, from passing as a sign-off."""
_REMEDY = "Install OpenSSH 8.2 or later (on Debian, openssh-client), and put it on the PATH."


class NoOpenSSHError(ViabilityError):
    """There is no ssh-keygen that can sign."""


class Keygen:
    def __init__(self) -> None:
        program = shutil.which("ssh-keygen")
        if program is None:
            raise NoOpenSSHError(f"Signatures need ssh-keygen, which was not found. {_REMEDY}")
        self._program = program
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
        done = self._check(["-Y", "check-novalidate"], text, signature)
        found = re.search(rb"SHA256:[\w+/]+", done.stdout)
        return found[0].decode() if found and not done.returncode else None

    def refusal(self, text: str, signature: str, principal: str, signers: Path) -> str | None:
        """None if the file lists the signing key for the principal; otherwise what ssh-keygen said."""
        done = self._check(["-Y", "verify", "-f", os.fspath(signers.absolute()), "-I", principal], text, signature)
        return " ".join(done.stderr.decode(errors="replace").split()) if done.returncode else None

    def _check(self, arguments: list[str], text: str, signature: str) -> subprocess.CompletedProcess[bytes]:
        with TemporaryDirectory(prefix="viability-") as folder:
            (path := Path(folder) / "statement.sig").write_bytes(signature.encode())
            return self._run([*arguments, "-n", NAMESPACE, "-s", os.fspath(path)], text)

    def _run(self, arguments: list[str], text: str = "") -> subprocess.CompletedProcess[bytes]:
        return subprocess.run([self._program, *arguments], input=text.encode(), capture_output=True, check=False)
