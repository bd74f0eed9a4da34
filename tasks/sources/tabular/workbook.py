"""Read the sheet that holds a workbook's table: xlsx, xlsb, xls or ods."""

import io
import pickle
import subprocess
import sys
import zipfile

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.quoting import excerpt
from rcawatch.tasks.sources.tabular import workbook_process
from rcawatch.tasks.sources.tabular.grid import Grid
from rcawatch.tasks.sources.tabular.numbers import is_number

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
WORKBOOK_STARTS = (_ZIP, _OLD_EXCEL)
# A sheet with this many rows of numbers could be the one that is meant.
_ROWS_OF_A_TABLE = 8


def read_workbook(content: bytes, wanted: str | None) -> Grid:
    names, cells = _open_apart(content, wanted)
    if not cells:
        raise SourceError(f"give sheet (--sheet) as one of {names}.")
    sheets = {name: Grid.from_cells(*filled) for name, filled in cells.items()}
    sizes = {name: grid[:200].where(is_number).any(axis=1).sum() for name, grid in sheets.items()}
    tables = [name for name, size in sizes.items() if size >= _ROWS_OF_A_TABLE]
    if len(tables) > 1:
        raise SourceError(f"several sheets hold tables. Give sheet (--sheet) as one of {tables}.")
    return sheets[max(sizes, key=sizes.__getitem__)]


def _open_apart(content: bytes, wanted: str | None) -> workbook_process.Sheets:
    """Open it in another process, so that no workbook can take this one's memory or end it."""
    unpacked = _unpacked_bytes(content)
    limits.check_limit(unpacked, limits.WORKBOOK_BYTES, "bytes in an unpacked workbook")
    memory = limits.WORKBOOK_MEMORY_BYTES + limits.GROWTH_IN_MEMORY * unpacked
    try:
        ended = subprocess.run(
            # Without -P, this folder's numbers.py would hide Python's own.
            [sys.executable, "-P", workbook_process.__file__],
            input=pickle.dumps((content, wanted, memory)),
            capture_output=True,
            timeout=limits.WORKBOOK_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise SourceError(
            f"opening it is over the limit of {limits.WORKBOOK_SECONDS} seconds. Save the data "
            "as CSV."
        ) from None
    complaint = ended.stderr.decode(errors="replace").strip()
    if ended.returncode and workbook_process.OUT_OF_MEMORY in complaint:
        raise SourceError(
            f"opening it is over the limit of {memory // 1_000_000:,} MB of memory for a workbook "
            "of its size. The usual cause is a stray cell far from the table, which Ctrl+End "
            "finds. Delete it, or copy the table to a new workbook."
        )
    if ended.returncode:
        raise _unreadable(complaint.rpartition("\n")[2] or f"exit code {ended.returncode}")
    answer: workbook_process.Sheets | str = pickle.loads(ended.stdout)
    if isinstance(answer, str):
        raise _unreadable(answer)
    return answer


def _unpacked_bytes(content: bytes) -> int:
    if not content.startswith(_ZIP):
        return len(content)
    try:
        return sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise _unreadable(str(error)) from None


def _unreadable(cause: str) -> SourceError:
    return SourceError(
        f"it cannot be read as a workbook ({excerpt(cause, 200)}). Unpack it, remove any "
        "password, or save the data as CSV."
    )
