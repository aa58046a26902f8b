"""Prefect's client in this process. Import this only once the environment is set."""

import logging
import sys
from concurrent.futures import ThreadPoolExecutor
from json import JSONDecodeError

import httpx
import prefect.main  # noqa: F401 (installs Prefect's log handlers now, so that they can be removed)
from prefect.client.orchestration import get_client
from prefect.context import refresh_global_settings_context
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogHandler, APILogWorker, PrefectConsoleHandler
from prefect.settings import temporary_settings

from viability._base.addresses import without_secrets
from viability._base.errors import ViabilityError
from viability._base.shortages import shortage_behind

_log = logging.getLogger(__name__)

_REACH_SECONDS = 5
_SEND_SECONDS = 30


class _DeliveryFailures(logging.Handler):
    """Remembers errors in Prefect's background threads, which no caller would otherwise see."""

    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage())


_failures = _DeliveryFailures()
_print_unsent = APILogHandler.handleError


def adopt_environment() -> None:
    """Prefect reads its settings on import, which may have been before this session."""
    refresh_global_settings_context()


def keep_logs_off_the_console() -> None:
    """Errors reach the caller as exceptions, and each run's log still goes to the server."""
    root = logging.getLogger()
    root.handlers = [handler for handler in root.handlers if not isinstance(handler, PrefectConsoleHandler)]
    for name in ("prefect", "prefect._internal", EventsWorker.__name__, APILogWorker.__name__):
        logger = logging.getLogger(name)
        logger.handlers = [logging.NullHandler()]
        logger.propagate = False
    logging.getLogger("prefect._internal.concurrency").addHandler(_failures)
    APILogHandler.handleError = _note_unsent  # type: ignore[method-assign,assignment]


def _note_unsent(handler: APILogHandler, record: logging.LogRecord) -> None:
    """Short of threads, Prefect would print a traceback for each line of its log."""
    if shortage := shortage_behind(sys.exception()):
        _failures.messages.append(str(shortage))
        logging.getLogger("asyncio").disabled = True  # or at exit it lists the senders that could not start
    else:
        _print_unsent(handler, record)


def require_reachable(address: str) -> None:
    """Greet the user's server once, with the credentials and certificates that flows will use."""
    try:
        with (
            temporary_settings({"client.max_retries": 0, "api.request_timeout": _REACH_SECONDS}),
            get_client(sync_client=True) as client,
        ):
            client.hello().json()
    except (httpx.HTTPError, httpx.InvalidURL, OSError, ValueError) as error:
        raise ViabilityError(
            f"Cannot use the Prefect server at {without_secrets(address)} (PREFECT_API_URL): {_diagnose(error)}, "
            "or unset PREFECT_API_URL to run without a server of your own."
        ) from error


def _diagnose(error: Exception) -> str:
    if isinstance(error, httpx.HTTPStatusError):
        answer = f"it answered {error.response.status_code} {error.response.reason_phrase}"
        if error.response.status_code in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
            return f"{answer}. Set PREFECT_API_AUTH_STRING or PREFECT_API_KEY"
        return f"{answer}. Check the server and that the address ends in /api"
    if isinstance(error, JSONDecodeError):
        return "its answer is not Prefect's. Check that the address ends in /api"
    return f"{str(error).rstrip('.') or type(error).__name__}. Start that server or correct the address"


def send_remaining_records() -> None:
    """Task runs and logs are sent from background threads, which must finish while the server is up."""
    for worker in (EventsWorker, APILogWorker):
        # From a thread of its own, because inside an event loop (a notebook) this would not wait.
        with ThreadPoolExecutor(1) as thread:
            outcome = thread.submit(worker.drain_all, timeout=_SEND_SECONDS).result()
        assert isinstance(outcome, tuple)
        _, unfinished = outcome
        if unfinished:
            _failures.messages.append(f"the server did not take it within {_SEND_SECONDS} seconds")
    if _failures.messages:
        _log.warning("Prefect's history of this run may be incomplete: %.200s", _failures.messages[0])
        _failures.messages.clear()
