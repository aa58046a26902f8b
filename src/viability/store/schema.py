"""Bring a database to the present format: migrations, then views and comments."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from viability._base.resources import SQL
from viability.model.tables import TABLES
from viability.store.derived import whole_rows
from viability.store.dictionary import answer_tables, dictionary
from viability.store.inlining import Inliner
from viability.store.statements import Connection, identifier, literal, statement

MIGRATIONS: dict[int, Path] = {int(path.name[:4]): path for path in sorted((SQL / "migrations").glob("*.sql"))}
_OWN_VIEWS = ("other", "answers")


def result_views(kind: str) -> list[str]:
    return list(dictionary()["views"][kind])


def relation_meanings() -> dict[str, str]:
    groups = (dictionary()["private"], *dictionary()["views"].values())
    return {name: text for group in groups for name, text in group.items()}


def column_meaning(relation: str, column: str) -> str:
    """The dictionary's meaning for that view, or else the model's, or else the one that all views share."""
    meanings: dict[str, str] = dictionary()["columns"]
    declared = TABLES.get((answer_tables() | dictionary()["columns_as"]).get(relation, relation), {}).get(column)
    return meanings.get(f"{relation}.{column}") or (declared and declared.meaning) or meanings[column]


def stored_tables(connection: Connection) -> dict[str, list[str]]:
    return dict(connection.execute(statement("schema.tables")).fetchall())


def migrate(connection: Connection, version: int, has_comments: bool = True) -> None:
    """Apply every migration after ``version``, all or nothing."""
    connection.begin()
    for number, path in MIGRATIONS.items():
        if number > version:
            connection.execute(path.read_text(encoding="utf-8"))
            connection.execute(statement("schema.record_migration"), {"version": number, "name": path.stem})
    _create_views(connection)
    if has_comments:
        connection.execute("".join(_comments(connection)))
    connection.commit()


def _create_views(connection: Connection) -> None:
    inliner = Inliner()
    for script in _view_scripts(stored_tables(connection)):
        for text in inliner.statements(script):
            connection.execute(text)


def _view_scripts(tables: dict[str, list[str]]) -> Iterator[str]:
    """A result table shows as it is, with its units named, unless sql/views/ says otherwise."""
    scripts = [path.read_text(encoding="utf-8") for path in sorted((SQL / "views").glob("*.sql"))]
    views = {name: kind for kind, names in dictionary()["views"].items() for name in names if kind not in _OWN_VIEWS}
    written = "".join(scripts)
    early = [script for script in scripts if "-- after: result views" not in script]
    yield from early
    for name in views:
        if f"VIEW {name} AS" not in written:
            template = "schema.view_of_units" if "unit_id" in tables[name] else "schema.view_of_table"
            yield statement(template, name=identifier(name), rows=whole_rows(name))
    yield from (script for script in scripts if script not in early)
    for name, kind in views.items():
        if f"VIEW latest.{name} AS" not in written:
            template = "schema.latest_of_loads" if kind == "load" else "schema.latest_of_runs"
            yield statement(template, name=identifier(name), kind=literal(kind))
    for view, table in answer_tables().items():
        yield statement("schema.answers_of_newest", name=identifier(view.partition(".")[2]), table=identifier(table))


def _comments(connection: Connection) -> Iterator[str]:
    meanings = relation_meanings()
    for schema, name, is_table, columns in connection.execute(statement("schema.relations")).fetchall():
        relation = f"{schema}.{name}" if schema == "answers" else name
        if relation not in meanings:  # a user's own
            continue
        kind = "TABLE" if is_table else "VIEW"
        yield statement("schema.comment", kind=kind, target=identifier(schema, name), text=literal(meanings[relation]))
        for column in columns:
            text = column_meaning(relation, column)
            target = identifier(schema, name, column)
            yield statement("schema.comment", kind="COLUMN", target=target, text=literal(text))


def keys_among(columns: Iterable[str]) -> list[str]:
    return [column for column in columns if column in dictionary()["keys"]]
