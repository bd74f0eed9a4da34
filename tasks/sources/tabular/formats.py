"""Read a document by what it holds, whatever its name: a workbook, Parquet, or delimited text."""

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources.tabular.delimited import read_delimited
from rcawatch.tasks.sources.tabular.grid import Grid
from rcawatch.tasks.sources.tabular.parquet import read_parquet
from rcawatch.tasks.sources.tabular.workbook import WORKBOOK_STARTS, read_workbook

_PARQUET, _GZIP = b"PAR1", b"\x1f\x8b"


def read_document(content: bytes, name: str, encoding: str | None, sheet: str | None) -> Grid:
    if content.startswith(WORKBOOK_STARTS):
        return read_workbook(content, sheet)
    if sheet is not None:
        raise SourceError("it is not a workbook, so it has no sheets. Leave sheet out.")
    if content.startswith(_GZIP):
        raise SourceError("it is compressed. Unpack it first.")
    if content.startswith(_PARQUET):
        return read_parquet(content)
    return read_delimited(content, name, encoding)
