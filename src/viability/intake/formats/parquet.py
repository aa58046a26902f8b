"""A Parquet file to a grid."""

from io import BytesIO

import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from viability._base.errors import ViabilityError
from viability._settings.load import LoadSettings
from viability.intake.formats.frames import grid_from_frame
from viability.intake.formats.grid import Grid, check_shape
from viability.intake.sources.size_limit import check_unpacked


def parquet_grid(content: bytes, name: str, settings: LoadSettings) -> Grid:
    try:
        about = pq.read_metadata(BytesIO(content))
        check_shape(about.num_rows, about.num_columns, name)
        check_unpacked(sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)), name, settings)
        # A text is stored once however often it is used, so it is measured before it is spelled out.
        texts = [column.path for column in about.schema if column.physical_type == "BYTE_ARRAY"]
        n_bytes = about.num_rows * sum(column.length or 0 for column in about.schema)
        check_unpacked(n_bytes, name, settings)
        for batch in pq.ParquetFile(BytesIO(content), read_dictionary=texts).iter_batches():
            check_unpacked(n_bytes := n_bytes + sum(map(_text_bytes, batch.columns)), name, settings)
        return grid_from_frame(pl.read_parquet(content), name)
    except (pa.ArrowException, OSError, pl.exceptions.PolarsError):
        raise ViabilityError(
            f"{name}: is not a readable Parquet file: it is cut short or damaged. Save it again."
        ) from None


def _text_bytes(column: pa.Array) -> int:
    if pa.types.is_dictionary(column.type):
        return int(pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0)
    if pa.types.is_struct(column.type):
        return sum(map(_text_bytes, column.flatten()))
    return _text_bytes(column.values) if pa.types.is_nested(column.type) else 0
