"""Read a document by what it holds, whatever its name: a workbook, Parquet, JSON or text."""

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources.tabular.delimited import read_delimited
from rcawatch.tasks.sources.tabular.grid import Grid
from rcawatch.tasks.sources.tabular.json_tables import is_json, read_json
from rcawatch.tasks.sources.tabular.packed import is_packed, unpack
from rcawatch.tasks.sources.tabular.parquet import read_parquet
from rcawatch.tasks.sources.tabular.workbook import WORKBOOK_STARTS, read_workbook

_PARQUET = b"PAR1"
_TAR, _TAR_AT = b"ustar", 257
# A compressed file in an archive is common. An archive can also be made to hold itself.
_MOST_LAYERS = 2


def read_document(
    content: bytes, name: str, encoding: str | None, sheet: str | None, most_bytes: int
) -> Grid:
    for _ in range(_MOST_LAYERS):
        if is_packed(content):
            content, sheet = unpack(content, sheet, most_bytes)
    if is_packed(content) or (content.startswith(_TAR, _TAR_AT) and b"\0" in content[:_TAR_AT]):
        raise SourceError("it is a tar archive, or packed many times over. Unpack it first.")
    if content.startswith(WORKBOOK_STARTS):
        return read_workbook(content, sheet)
    if is_json(content):
        return read_json(content, name, encoding, sheet)
    if sheet is not None:
        raise SourceError("it is not a workbook, so it has no sheets. Leave sheet out.")
    if content.startswith(_PARQUET):
        return read_parquet(content)
    return read_delimited(content, name, encoding)


def shows_a_cut(content: bytes) -> bool:
    """Whether reading it would fail if its end were lost, as it would not for delimited text."""
    return (
        content.startswith((*WORKBOOK_STARTS, _PARQUET)) or is_packed(content) or is_json(content)
    )
