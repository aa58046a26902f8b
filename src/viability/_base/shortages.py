"""Tell running out of memory or threads from other failures, and say what to do about it."""

import re
import sys
from dataclasses import dataclass
from traceback import format_exception_only

from viability._base.errors import ViabilityError
from viability._base.processors import thread_count

_LEAST_ADDRESS_SPACE = 900 * 2**20
"""On Linux, with one thread, small stacks and a server elsewhere, neither a load nor a review fits in 975 MiB."""


@dataclass(frozen=True)
class Shortage:
    what: str
    signs: str
    """Each library has its own kind of error, and another process leaves only its words."""
    way_to_more: str

    @property
    def remedy(self) -> str:
        less = "Set VIABILITY_THREADS=1 to use less, or else " if thread_count() > 1 else ""
        text = f"{less}close other programs or {self.way_to_more}."
        return text[0].upper() + text[1:]

    def __str__(self) -> str:
        return f"The command ran out of {self.what}. {self.remedy}"


MEMORY = Shortage(
    "memory",
    r"MemoryError|Out of Memory Error|Cannot allocate memory|bad_alloc|failed to map segment|\[WinError (8|14|1455)\]"
    r"|memory allocation (of \d+ bytes|still) failed",
    "give the command more memory",
)
THREADS = Shortage(
    "threads",
    r"can't start new thread|(not|failed to) (spawn|launch|create) (\w+ )?thread|Resource temporarily unavailable",
    "raise the limits on processes and memory",
)


def require_address_space() -> None:
    """Before counts are loaded or assessed. With less, a library may abort or hang, and that cannot be caught."""
    if sys.platform == "linux":
        import resource

        if 0 <= (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) < _LEAST_ADDRESS_SPACE:
            raise ViabilityError(
                f"This command is limited to {limit / 1e9:.2f} GB of virtual memory, which is too little for it to "
                "start. Lift that limit, with `ulimit -v unlimited` or in your job's request for memory."
            )


def shortage_named(words: str) -> Shortage | None:
    return next((each for each in (MEMORY, THREADS) if re.search(each.signs, words, re.IGNORECASE)), None)


def shortage_behind(error: BaseException | None, seen: tuple[BaseException, ...] = ()) -> Shortage | None:
    """Libraries wrap such an error in their own, or fail again as they tidy up after it."""
    if error is None or error in seen:
        return None
    if isinstance(error, MemoryError):
        return MEMORY
    within = error.exceptions if isinstance(error, BaseExceptionGroup) else ()
    behind = (shortage_behind(each, (*seen, error)) for each in (*within, error.__cause__ or error.__context__))
    return shortage_named(format_exception_only(error)[0]) or next(filter(None, behind), None)
