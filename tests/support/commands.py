import io
import os
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass

import duckdb
import polars as pl
import pytest

from viability.cli import main


@dataclass
class Output:
    out: str
    err: str


def run_command(arguments, code):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        try:
            exit_code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            exit_code = stop.code
    assert exit_code == code, out.getvalue() + err.getvalue()
    assert "Traceback" not in err.getvalue()
    return Output(out.getvalue(), err.getvalue())


def ask(text, database="viability.duckdb"):
    """Query as a colleague would, with plain DuckDB."""
    with duckdb.connect(str(database), read_only=True) as connection:
        return pl.DataFrame(connection.sql(text).to_arrow_table())


def skip_unless_required(reason):
    """CI sets the variable, so that nothing is skipped there unnoticed."""
    if os.environ.get("VIABILITY_REQUIRE_ALL_TESTS"):
        pytest.fail(reason)
    pytest.skip(reason)
