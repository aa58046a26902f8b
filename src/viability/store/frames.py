"""Query results as polars frames."""

import polars as pl

from viability.store.statements import Connection, statement


def frame_of(connection: Connection, text: str, /, **parameters: object) -> pl.DataFrame:
    return pl.DataFrame(connection.sql(text, params=parameters or None).to_arrow_table())


def frame(connection: Connection, name: str, /, **parameters: object) -> pl.DataFrame:
    return frame_of(connection, statement(name), **parameters)
