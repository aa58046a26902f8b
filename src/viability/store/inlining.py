"""Views and macros written out in full, so that each refers to nothing but the stored tables.

In a file attached under another name, DuckDB looks for a macro's own macros in the caller's database, and clients
up to 1.4.1 look for `main.` there too.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

_DEFINITION = re.compile(
    r"CREATE OR REPLACE (?:VIEW (?P<view>[\w.\"]+)|MACRO (?P<macro>[\w.]+)\((?P<parameters>[^)]*)\)) "
    r"AS(?P<table> TABLE)?\s(?P<body>.*)",
    re.DOTALL,
)
_REFERENCE = re.compile(r"(?<![\w.])(?:(?P<macro>[\w.]+)\(|main\.\"?(?P<view>\w+)\"?)")


class Inliner:
    """Remembers each definition that passes through it, and writes it into the later ones."""

    def __init__(self) -> None:
        self._macros: dict[str, tuple[list[str], str]] = {}
        self._views: dict[str, str] = {}

    def statements(self, script: str) -> Iterator[str]:
        for text in re.split(r";\s*$", re.sub(r"^\s*--.*\n", "", script, flags=re.MULTILINE), flags=re.MULTILINE):
            if not (found := _DEFINITION.match(text := text.strip())):
                yield from filter(None, [text])
                continue
            body = self._written_out(found["body"])
            if found["macro"]:
                self._macros[found["macro"]] = re.findall(r"\w+", found["parameters"]), body
            else:
                self._views[found["view"].replace('"', "").removeprefix("main.")] = body
            if found["view"] or found["table"] or not found["macro"].startswith("_store."):
                yield text[: found.start("body")] + body

    def _written_out(self, text: str) -> str:
        for found in _REFERENCE.finditer(text):
            if found["view"]:
                body, end = self._views[found["view"]], found.end()
            elif found["macro"] in self._macros:
                arguments, end = _arguments(text, found.end())
                body = self._called(found["macro"], list(map(self._written_out, arguments)))
            else:
                continue
            return f"{text[: found.start()]}({body}){self._written_out(text[end:])}"
        return text

    def _called(self, macro: str, arguments: list[str]) -> str:
        parameters, body = self._macros[macro]
        given = {name: f"({text.strip()})" for name, text in zip(parameters, arguments, strict=True)}
        return re.sub(r"\b\w+\b", lambda word: given.get(word[0], word[0]), body)


def _arguments(text: str, start: int) -> tuple[list[str], int]:
    """Those of the call whose bracket opens just before ``start``, and where it ends."""
    depth, cuts = 0, [start - 1]
    for at in range(start, len(text)):
        if depth == 0 and text[at] in ",)":
            cuts.append(at)
            if text[at] == ")":
                return [text[a + 1 : b] for a, b in pairwise(cuts) if b > a + 1], at + 1
        depth += (text[at] == "(") - (text[at] == ")")
    raise ValueError(f"a bracket is not closed in {text}")
