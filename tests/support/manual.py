import re
import shlex
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = sorted(page.relative_to(ROOT).as_posix() for page in (ROOT / "README.md", *ROOT.glob("docs/**/*.md")))


def blocks_of(page):
    """Each fenced block's language and text."""
    return re.findall(r"(?ms)^```(\w*)\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"))


def review_queries():
    """The six that the page on SQL opens with."""
    return [text for _, text in blocks_of("docs/sql.md")[:6]]


def documented(page, start, port):
    """The words of the page's command that starts so, moved to a free port."""
    (line,) = (line for _, text in blocks_of(page) for line in text.splitlines() if line.startswith(start))
    return shlex.split(re.sub(r"\b(8786|4200)\b", str(port), line))
