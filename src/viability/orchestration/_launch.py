"""Starts and stops the private server's process. The other end is ``_server.__main__``."""

import logging
import os
import secrets
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from viability._base.errors import ViabilityError
from viability._base.shortages import shortage_named
from viability._base.workers import APART_FROM_CTRL_C

from ._environment import NO_TELEMETRY, home_without_profiles, server_without_proxy
from ._home import prefect_home

_log = logging.getLogger(__name__)

# Longer than the server allows itself, so this only ends one that is frozen.
_STOP_SECONDS = 30
_USER = "viability-private"


class ServerProcess:
    """A private server, which boots in the background from the moment this is made."""

    def __init__(self, home: Path, error_log: IO[bytes]) -> None:
        self._home = home
        self._error_log = error_log
        self._auth_string = f"{_USER}:{secrets.token_urlsafe()}"
        self._is_ready = False
        try:
            self._process: subprocess.Popen[bytes] = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}._server"],
                env=self._server_variables(),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=error_log,
                **APART_FROM_CTRL_C,  # so that it can still record the interrupted run
            )
        except OSError as error:
            raise self._cannot_start(str(error)) from error

    def read_client_variables(self) -> dict[str, str]:
        """The variables that point a client here. They are known long before the server is ready."""
        return {
            **NO_TELEMETRY,
            **server_without_proxy("http://127.0.0.1"),
            **home_without_profiles(self._home),
            "PREFECT_API_URL": f"http://127.0.0.1:{self._read_announcement()}/api",
            "PREFECT_API_AUTH_STRING": self._auth_string,
            "PREFECT_CLIENT_CSRF_SUPPORT_ENABLED": "false",
            "PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED": "false",
        }

    def wait_until_ready(self) -> bool:
        """False if the parts of Prefect that the server leans on have moved."""
        self._is_ready = self._read_announcement() == "ready"
        return self._is_ready

    def stop(self) -> None:
        """Let the server write its last records, and wait until it has gone."""
        try:
            # Closing the pipe is not enough if a forked process holds it too.
            self._process.communicate(b"\n", timeout=_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.communicate()
        # The work itself is done and stored by now, so lost history is not worth a refusal.
        if self._is_ready and self._process.returncode != 0:
            _log.warning("Prefect's history in %s may be incomplete: %s.", self._home, self._cause_of_exit())

    def _server_variables(self) -> dict[str, str]:
        return {
            **{name: value for name, value in os.environ.items() if not name.upper().startswith("PREFECT_")},
            **NO_TELEMETRY,
            **home_without_profiles(self._home),
            "PREFECT_SERVER_API_AUTH_STRING": self._auth_string,
            "PYTHONIOENCODING": "utf-8",
        }

    def _read_announcement(self) -> str:
        assert self._process.stdout is not None
        if line := self._process.stdout.readline():
            return line.decode().strip()
        raise self._cannot_start(self._cause_of_exit())

    def _cause_of_exit(self) -> str:
        status = self._process.wait()
        self._error_log.seek(0)
        lines = self._error_log.read().decode(errors="replace").strip().splitlines()
        return lines[-1].rstrip(".") if lines and status > 0 else f"the server ended with status {status}"

    def _cannot_start(self, cause: str) -> ViabilityError:
        usual = "Set PREFECT_HOME to an empty folder, or PREFECT_API_URL to a running server."
        return ViabilityError(
            f"The private Prefect server could not start in {self._home}: {cause}. {shortage_named(cause) or usual}"
        )


@contextmanager
def booting_server() -> Iterator[ServerProcess]:
    """Launch a private server without waiting for it, and stop it afterwards."""
    with prefect_home() as home, TemporaryFile() as error_log:
        server = ServerProcess(home, error_log)
        try:
            yield server
        finally:
            server.stop()


@contextmanager
def private_server() -> Iterator[dict[str, str]]:
    """Run a private Prefect server, and yield the environment variables that point a client at it."""
    with booting_server() as server:
        variables = server.read_client_variables()
        if not server.wait_until_ready():
            raise ViabilityError("The private server does not know this Prefect. Install the one in constraints.txt.")
        yield variables


def is_private_session() -> bool:
    return os.environ.get("PREFECT_API_AUTH_STRING", "").startswith(f"{_USER}:")
