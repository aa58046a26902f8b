from pathlib import Path


def html_of(path):
    """A report's HTML with each run of white space as one space, so that it does not matter where a template wraps."""
    return " ".join(Path(path).read_text(encoding="utf-8").split())
