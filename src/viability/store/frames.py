"""Query results as polars frames."""

import polars as pl

from viability._base.tidy import with_free_blanks
from viability.store.statements import Connection, statement

_BATCH_ROWS = 50_000


def frame_of(connection: Connection, text: str, /, **parameters: object) -> pl.DataFrame:
    return pl.DataFrame(connection.sql(text, params=parameters or None).to_arrow_table())


def frame(connection: Connection, name: str, /, **parameters: object) -> pl.DataFrame:
    return frame_of(connection, statement(name), **parameters)


def long_frame(connection: Connection, name: str, /, **parameters: object) -> pl.DataFrame:
    """Converted batch by batch, so that the rows are never held twice."""
    reader = connection.sql(statement(name), params=parameters).to_arrow_reader(_BATCH_ROWS)
    parts = [with_free_blanks(pl.DataFrame(batch)) for batch in reader]
    return with_free_blanks(pl.concat(parts, rechunk=True)) if parts else pl.DataFrame(reader.schema.empty_table())
