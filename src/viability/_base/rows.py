"""A row of a table whose columns have no type of their own."""

from typing import Any

Row = dict[str, Any]
