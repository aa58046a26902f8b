"""The list of commands in `viability --help`, grouped by task."""

import shutil
import textwrap
from collections.abc import Iterator

from viability.cli.options import Commands

GROUPS = {
    "the yearly run": ("run", "status", "explain", "report", "diff"),
    "a check-in or a five-year review": ("plan", "decide", "what-if", "tag", "sign"),
    "counts and runs": ("load", "assess", "loads", "runs", "withdraw", "resume", "settings", "schedule"),
    "querying and sharing": ("sql", "query", "publish", "export"),
    "checking the record": ("verify", "replay"),
    "testing the methods": ("backtest", "simulate", "study"),
}
_PURPOSE = "Status reviews of salmon and other wildlife, from yearly counts to a signed report."


def overview(commands: Commands) -> str:
    return "\n".join(_lines(commands, width=max(shutil.get_terminal_size().columns - 2, 40)))


def _lines(commands: Commands, width: int) -> Iterator[str]:
    longest = max(map(len, commands.choices))
    yield textwrap.fill(_PURPOSE, width)
    for title, names in GROUPS.items():
        yield f"\n{title}:"
        for name in names:
            summary = (commands.choices[name].description or "").partition("\n")[0]
            start = f"  {name:{longest}}  "
            yield textwrap.fill(summary, width, initial_indent=start, subsequent_indent=" " * len(start))
