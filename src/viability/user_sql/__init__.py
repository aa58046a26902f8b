"""Users' own SQL expressions, checked and then evaluated in a locked, bounded, in-memory DuckDB."""

from viability.user_sql.expressions import Expression, expression_of, quoted
from viability.user_sql.sandbox import SqlError, evaluate

__all__ = ["Expression", "SqlError", "evaluate", "expression_of", "quoted"]
