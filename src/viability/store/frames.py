"""Query results as polars frames."""

import polars as pl

from viability.store.statements import Connection, statement

_BATCH_ROWS = 50_000


def frame_of(connection: Connection, text: str, /, **parameters: object) -> pl.DataFrame:
    return pl.DataFrame(connection.sql(text, params=parameters or None).to_arrow_table())


def frame(connection: Connection, name: str, /, **parameters: object) -> pl.DataFrame:
    return frame_of(connection, statement(name), **parameters)


def long_frame(connection: Connection, name: str, /, **parameters: object) -> pl.DataFrame:
    """Converted batch by batch, so that the rows are never held twice."""
    reader = connection.sql(statement(name), params=parameters).to_arrow_reader(_BATCH_ROWS)
    parts = [_without_blanks(pl.DataFrame(batch)) for batch in reader]
    return pl.concat(parts, rechunk=True) if parts else pl.DataFrame(reader.schema.empty_table())


def _without_blanks(rows: pl.DataFrame) -> pl.DataFrame:
    """A literal takes no memory, where a column of NULLs takes as much as one of values."""
    return rows.with_columns(pl.lit(None, each.dtype).alias(each.name) for each in rows if not each.count())
