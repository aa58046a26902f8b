"""Output whose reader, such as `head` or `more`, has seen enough."""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from viability._base.errors import ViabilityError


class ClosedPipeError(Exception):
    """Not an OSError, which the store would take for a fault of the database that is being read."""


@contextmanager
def noticing_closed_pipe() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if _is_closed_pipe(error):
            raise ClosedPipeError from None
        raise
    except ViabilityError as error:
        # While a database is open, the store words any OSError as a fault of its own.
        cause = error.__context__
        if isinstance(cause, OSError) and _is_closed_pipe(cause) and _is_output_closed():
            raise ClosedPipeError from None
        raise


def _is_closed_pipe(error: OSError) -> bool:
    """Windows calls it an invalid argument, as it does other faults, so there it is tried again."""
    if sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None:
        return _is_output_closed()
    return isinstance(error, BrokenPipeError)


def _is_output_closed() -> bool:
    try:
        print(flush=True)
    except OSError:
        return True
    return False
