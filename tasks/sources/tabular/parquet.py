"""Read Parquet, once its index shows that it will fit."""

from typing import Any

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.quoting import excerpt
from rcawatch.tasks.sources.tabular.grid import Grid

_BYTES_IN_A_NUMBER = 8
# Few enough that a batch of long texts fits, before it is counted.
_BATCH_ROWS = 1_000


def read_parquet(content: bytes) -> Grid:
    # Imported here because few sources are Parquet.
    from pyarrow import ArrowException

    try:
        table = _read_table(content)
        table.validate(full=True)
        # Without pandas' metadata, an index of dates comes back as a column.
        return Grid.from_frame(table.replace_schema_metadata().to_pandas())
    # The last three come from values that Python cannot hold, and from unknown time zones.
    except (ArrowException, OSError, ValueError, OverflowError, KeyError) as error:
        raise SourceError(
            f"it cannot be read as Parquet ({excerpt(str(error), 200)}). Export it again."
        ) from None


def _read_table(content: bytes) -> Any:
    from pyarrow import BufferReader, Table, parquet, types

    file = parquet.ParquetFile(BufferReader(content))
    index = file.metadata
    limits.check_table_size(index.num_rows, index.num_columns)
    groups = [index.row_group(at) for at in range(index.num_row_groups)]
    widths = (max(column.length, _BYTES_IN_A_NUMBER) for column in file.schema)
    _check_unpacked(sum(group.total_byte_size for group in groups))
    _check_unpacked(sum(group.num_rows for group in groups) * sum(widths))
    # Lists and the like make no series, and one cell of them may be of any size.
    names = [field.name for field in file.schema_arrow if not types.is_nested(field.type)]
    texts = _text_columns(file.schema, set(names))
    encodings = {each for group in groups for at in texts for each in group.column(at).encodings}
    if not any(each.startswith("DELTA") for each in encodings):
        # As categories, a text that many rows share is unpacked only once.
        file = parquet.ParquetFile(BufferReader(content), read_dictionary=list(texts.values()))
        return file.read(names)
    # The index does not tell how large texts are that are stored as differences.
    batches, size = [], 0
    for batch in file.iter_batches(_BATCH_ROWS, columns=names):
        _check_unpacked(size := size + batch.nbytes)
        batches.append(batch)
    return Table.from_batches(batches)


def _text_columns(schema: Any, names: set[str]) -> dict[int, str]:
    """By position, those of the names whose cells may have any length."""
    return {
        at: column.path
        for at, column in enumerate(schema)
        if column.physical_type == "BYTE_ARRAY" and column.path in names
    }


def _check_unpacked(size: int) -> None:
    limits.check_limit(size, limits.PARQUET_BYTES, "bytes in unpacked Parquet")
