"""Output whose reader, such as `head` or `more`, has seen enough."""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager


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


def _is_closed_pipe(error: OSError) -> bool:
    """Windows calls it an invalid argument, as it does other faults, so there it is tried again."""
    if sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None:
        try:
            print(flush=True)
        except OSError:
            return True
    return isinstance(error, BrokenPipeError)
