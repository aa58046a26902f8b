"""Where a stock's counts pass from one agency's series to another."""

from collections.abc import Sequence

import polars as pl

from viability.intake.layouts.cells import as_name, is_missing
from viability.intake.layouts.known.choosing import cell


def with_method_codes(rows: pl.DataFrame, marks: Sequence[str]) -> pl.DataFrame:
    """Adds to `method_code` each mark that changes within the stock.

    Marks that never change are not added, so an unbroken series keeps its plain number.
    """

    def text(header: str) -> pl.Expr:
        return as_name(cell(header)).replace("", None).str.replace(r"^(\d+)\.0+$", "$1")

    def carried(name: str) -> pl.Expr:
        """A blank is no change."""
        return pl.col(name).forward_fill().backward_fill().over("key", order_by=("when", "source_row"))

    has_count = ~is_missing(pl.col("count"))
    names = [f"mark {at}" for at in range(len(marks))]
    rows = rows.with_columns(
        *(
            pl.when(has_count).then(text(mark).str.to_uppercase()).alias(n)
            for mark, n in zip(marks, names, strict=True)
        ),
    )
    changing = (pl.when(pl.col(name).drop_nulls().n_unique().over("key") > 1).then(carried(name)) for name in names)
    rows = rows.with_columns(marks=pl.concat_str(changing, separator=" / ", ignore_nulls=True).replace("", None))
    marked = pl.concat_str(carried("method_code"), "marks", separator=" / ", ignore_nulls=True)
    return rows.with_columns(method_code=pl.when(pl.col("marks").is_null()).then("method_code").otherwise(marked)).drop(
        "marks", *names
    )
