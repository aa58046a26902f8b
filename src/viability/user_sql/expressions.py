"""One SQL expression, as DuckDB parses it. Nothing is evaluated here."""

import json
import re
import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

from viability.user_sql.sandbox import SqlError

if TYPE_CHECKING:  # elsewhere it is imported on first use, since most assessments of a frame have no SQL
    import duckdb

Node = dict[str, Any]

_LONGEST = 10_000
_OTHER_ROWS = {
    "SUBQUERY": "it has a query within it, and cannot read files or other tables",
    "WINDOW": "it has OVER, and cannot look at other rows that way",
    "STAR": "it has * or COLUMNS, and must name its columns",
    "PARAMETER": "it has a parameter, which nothing fills",
    "POSITIONAL_REFERENCE": "it has a column's number, and must name its columns",
}
_UNREPEATABLE = re.compile(
    r"(current|get_current|pg|duckdb|transaction|txid|uuid|session)_?\w*|now|today|ago|age|version|getenv|getvariable"
    r"|hash|stats|user|reservoir_quantile|local(time|timestamp)"
)
_CALL_BY_NAME = ("list_aggregate", "list_aggr", "array_aggregate", "array_aggr", "aggregate")
_COMPARISONS = {
    "COMPARE_GREATERTHANOREQUALTO": "at least",
    "COMPARE_GREATERTHAN": "over",
    "COMPARE_LESSTHANOREQUALTO": "at most",
    "COMPARE_LESSTHAN": "under",
}
_turn = threading.Lock()


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@cache
def _connection() -> "duckdb.DuckDBPyConnection":
    import duckdb

    from viability.user_sql.worker import LOCKED

    return duckdb.connect(config=LOCKED)


def _ask(query: str, *values: str) -> list[tuple[Any, ...]]:
    with _turn:
        return _connection().execute(query, values).fetchall()


def _parsed(text: str) -> Node:
    return dict(json.loads(_ask("SELECT json_serialize_sql(?::VARCHAR)", f"SELECT {text}\n")[0][0]))


def _within(node: object) -> Iterator[Node]:
    if isinstance(node, dict) and "class" in node:
        yield node
    for part in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from _within(part)


@cache
def _functions() -> dict[str, tuple[list[str], bool, list[str]]]:
    """Each one's kinds, whether it is volatile, and its macros' texts."""
    rows = _ask(
        "SELECT function_name, list(DISTINCT function_type), coalesce(bool_or(stability = 'VOLATILE'), false), "
        "coalesce(list(macro_definition) FILTER (function_type = 'macro'), []) FROM duckdb_functions() GROUP BY ALL"
    )
    return {name: tuple(rest) for name, *rest in rows}


@cache
def _is_aggregate(function: str) -> bool:
    """Also refuses a function that cannot be used."""
    if function not in _functions():
        hint = "".join(f" Did you mean {close}()?" for close in get_close_matches(function, _functions(), 1))
        raise SqlError(f"there is no function {function}().{hint}")
    kinds, is_volatile, macros = _functions()[function]
    if not {"scalar", "aggregate", "macro"} & set(kinds):
        raise SqlError(f"{function}() gives a table, and it cannot read files or other tables")
    if is_volatile or _UNREPEATABLE.fullmatch(function):
        raise SqlError(f"{function}() could give another answer when the run is replayed")
    inner = [node for macro in macros for node in _within(_parsed(macro))]
    if any(node["class"] == "SUBQUERY" for node in inner):
        raise SqlError(f"{function}() reads other tables")
    called = {node["function_name"].lower() for node in inner if node["class"] == "FUNCTION"} - {function}
    return "aggregate" in kinds or any(list(map(_is_aggregate, called)))


def _check_named_function(node: Node) -> None:
    """list_aggregate calls a function by its name, which must pass the same guard."""
    is_chained = node.get("schema") not in (None, "", "main")  # as in x.list_aggregate('sum')
    arguments = node["arguments"][not is_chained :]
    literal = arguments[0]["expression"].get("literal", {}) if arguments else {}
    if literal.get("kind") != "STRING":
        raise SqlError(f"{node['function_name']}() must be given its function's name as plain text")
    _is_aggregate(literal["text"].lower())


def _rewritten(node: Any, change: Callable[[Node], Node | None]) -> Any:
    """With each part for which ``change`` gives a node replaced by that, and not looked into."""
    if isinstance(node, list):
        return [_rewritten(each, change) for each in node]
    if not isinstance(node, dict):
        return node
    return ("class" in node and change(node)) or {key: _rewritten(part, change) for key, part in node.items()}


def _with_filter(node: Node) -> Node | None:
    """DuckDB's geomean is a macro, which takes no FILTER."""
    if node.get("function_name", "").lower() not in ("geomean", "geometric_mean") or not node.get("filter"):
        return None
    outer = _parsed("exp(avg(ln(1)))")["statements"][0]["node"]["select_list"][0]
    mean, log = [each for each in _within(outer) if each["class"] == "FUNCTION"][1:]
    mean["filter"] = node["filter"]
    log["arguments"] = node["arguments"]
    return dict(outer)


@dataclass(frozen=True)
class Expression:
    _node: Node

    @cached_property
    def sql(self) -> str:
        """As DuckDB prints it, in brackets: safe to set in a query."""
        statement = _parsed("1")
        statement["statements"][0]["node"]["select_list"] = [self._node | {"alias": ""}]
        text = _ask("SELECT json_deserialize_sql(?::JSON)", json.dumps(statement))[0][0]
        return f"({text.removeprefix('SELECT ')})"

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """In lower case, since DuckDB ignores case."""

        def names(node: object) -> list[str]:
            found = (each.get("column_names") or [each.get("schema")] for each in _within(node))  # x.abs() has a schema
            return [parts[0].lower() for parts in found if parts[0] and parts[0] != "main"]

        own = {name for node in _within(self._node) if node["class"] == "LAMBDA" for name in names(node["lhs"])}
        return tuple(name for name in dict.fromkeys(names(self._node)) if name not in own)

    @cached_property
    def is_aggregate(self) -> bool:
        functions = (node["function_name"].lower() for node in _within(self._node) if node["class"] == "FUNCTION")
        return any(list(map(_is_aggregate, functions)))  # every one is checked

    def with_outer_names(self, names: Mapping[str, str]) -> "Expression":
        """With these columns renamed wherever they stand outside an aggregate."""

        def renamed(node: Node) -> Node | None:
            if node["class"] == "FUNCTION" and _is_aggregate(node["function_name"].lower()):
                return node
            if node["class"] == "COLUMN_REF" and (name := names.get(node["column_names"][0].lower())):
                return node | {"column_names": [name, *node["column_names"][1:]]}
            return None

        return Expression(_rewritten(self._node, renamed)) if names else self

    @cached_property
    def outer_columns(self) -> set[str]:
        """Those that stand outside every aggregate."""
        marked = self.with_outer_names({name: f" {name}" for name in self.columns})
        return {name[1:] for name in marked.columns if name.startswith(" ")}

    @property
    def column(self) -> str | None:
        """Its name, if it is only a column."""
        return self.columns[0] if self._node["class"] == "COLUMN_REF" else None

    @property
    def conjuncts(self) -> list["Expression"]:
        """The parts that AND joins."""
        if self._node["type"] != "CONJUNCTION_AND":
            return [self]
        return [part for child in self._node["children"] for part in Expression(child).conjuncts]

    @property
    def comparison(self) -> tuple["Expression", str, "Expression"] | None:
        """Its two sides, and words such as "at least", if it compares sizes."""
        words = _COMPARISONS.get(self._node["type"])
        return (Expression(self._node["left"]), words, Expression(self._node["right"])) if words else None

    def texts_compared_with(self, column: str) -> Iterator[str]:
        for node in _within(self._node):
            if node["type"] in ("COMPARE_EQUAL", "COMPARE_NOTEQUAL", "COMPARE_IN", "COMPARE_NOT_IN"):
                first, *others = node.get("children") or (node["left"], node["right"])
                if Expression(first).column == column:
                    literals = (each.get("literal", {}) for each in others)
                    yield from (literal["text"] for literal in literals if literal.get("kind") == "STRING")

    def require_columns(self, known: Collection[str]) -> None:
        for name in (name for name in self.columns if name not in known):
            if _UNREPEATABLE.fullmatch(name):
                raise SqlError(f"{name} could give another answer when the run is replayed")
            close = get_close_matches(name, list(known), 1, cutoff=0.3)
            hint = f" The nearest is {close[0] if close[0].isidentifier() else quoted(close[0])}." if close else ""
            raise SqlError(f"there is no column or earlier measure named {name}.{hint}")


@cache
def expression_of(text: str) -> Expression:
    """Raises SqlError unless it is one expression on its own row or group, which gives the same answer every time."""
    import duckdb

    if len(text) > _LONGEST or "\0" in text:
        raise SqlError(f"it is not text of at most {_LONGEST:,} characters")
    try:
        parsed, plain = _parsed(text), _parsed("1")["statements"][0]["node"]
        if parsed["error"]:
            raise SqlError(f"it is not a whole SQL expression ({parsed['error_message']})")
        node = parsed["statements"][0]["node"]
        others = [part for part in plain if part not in ("select_list", "from_table") and node.get(part) != plain[part]]
        if len(parsed["statements"]) > 1 or others or node["from_table"]["type"] != "EMPTY" or node["select_list"][1:]:
            raise SqlError("it must be one expression and no query, and cannot read files or other tables")
        for part in _within(node["select_list"]):
            if part["class"] in _OTHER_ROWS:
                raise SqlError(_OTHER_ROWS[part["class"]])
            if part.get("function_name", "").lower() in _CALL_BY_NAME:
                _check_named_function(part)
        expression = Expression(_rewritten(node["select_list"][0], _with_filter))
        _ = expression.is_aggregate, expression.sql
    except (RecursionError, duckdb.Error):
        raise SqlError("it is nested too deeply to be read") from None
    return expression
