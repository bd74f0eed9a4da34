"""Read a document by what it holds, whatever its name: a workbook, Parquet, or delimited text."""

import io
import zipfile

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.tabular.delimited import read_delimited
from rcawatch.tasks.sources.tabular.grid import Grid, as_text
from rcawatch.tasks.sources.tabular.numbers import is_number

_ZIP, _OLD_EXCEL, _PARQUET, _GZIP = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1", b"\x1f\x8b"
# A sheet with this many rows of numbers could be the one that is meant.
_ROWS_OF_A_TABLE = 8


def read_document(content: bytes, name: str, encoding: str | None, sheet: str | None) -> Grid:
    if content.startswith((_ZIP, _OLD_EXCEL)):
        return _read_workbook(content, sheet)
    if sheet is not None:
        raise SourceError("it is not a workbook, so it has no sheets. Leave sheet out.")
    if content.startswith(_GZIP):
        raise SourceError("it is compressed. Unpack it first.")
    if content.startswith(_PARQUET):
        return _read_parquet(content)
    return read_delimited(content, name, encoding)


def _read_workbook(content: bytes, wanted: str | None) -> Grid:
    try:
        if content.startswith(_ZIP):
            parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
            unpacked = sum(part.file_size for part in parts)
            limits.check_limit(unpacked, limits.WORKBOOK_BYTES, "bytes in an unpacked workbook")
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: _read_sheet(book, name) for name in _sheet_names(book, wanted)}
    except (CalamineError, zipfile.BadZipFile) as error:
        raise SourceError(
            f"it cannot be read as a workbook ({error}). Unpack it, remove any password, or save "
            "the data as CSV."
        ) from None
    sizes = {name: grid[:200].where(is_number).any(axis=1).sum() for name, grid in sheets.items()}
    tables = [name for name, size in sizes.items() if size >= _ROWS_OF_A_TABLE]
    if len(tables) > 1:
        raise SourceError(f"several sheets hold tables. Give sheet (--sheet) as one of {tables}.")
    return sheets[max(sizes, key=sizes.__getitem__)]


def _sheet_names(book: CalamineWorkbook, wanted: str | None) -> list[str]:
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        names = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
    else:
        names = [
            each.name for each in sheets if each.name.strip().lower() == wanted.strip().lower()
        ]
    if not names:
        raise SourceError(f"give sheet (--sheet) as one of {[each.name for each in sheets]}.")
    return names


def _read_sheet(book: CalamineWorkbook, name: str) -> Grid:
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False) or [[""]]
    return Grid.from_texts(np.array([list(map(as_text, row)) for row in rows], dtype=object))


def _read_parquet(content: bytes) -> Grid:
    # Imported here because few sources are Parquet.
    from pyarrow import ArrowException, BufferReader, parquet

    try:
        file = parquet.ParquetFile(BufferReader(content))
        limits.check_table_size(file.metadata.num_rows, file.metadata.num_columns)
        # Without pandas' metadata, an index of dates comes back as a column.
        return Grid.from_frame(file.read().to_pandas(ignore_metadata=True))
    except (ArrowException, OSError) as error:
        raise SourceError(f"it cannot be read as Parquet ({error}). Export it again.") from None
