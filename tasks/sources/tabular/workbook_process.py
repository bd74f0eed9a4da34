"""The program that opens a workbook, in a process of its own with limited memory.

calamine sets memory aside for every cell of a sheet's rectangle, filled or not, before it tells
the size, and aborts its process if there is none. Only this one is then lost. It imports nothing
of rcawatch, so that it starts at once.
"""

import io
import pickle
import sys
from contextlib import suppress

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

# For each filled cell: its row from 1, its column, and its value.
FilledCells = tuple[list[int], list[int], list[object]]
# The name of every sheet, and the cells of those that were asked for.
Sheets = tuple[list[str], dict[str, FilledCells]]

# Rust says the same before it aborts.
OUT_OF_MEMORY = "memory allocation"
_TOO_MANY_CELLS = "Cell limit exceeded"


def _limit_memory(most_bytes: int) -> None:
    if sys.platform == "win32":
        return
    import resource

    # Not every system allows these, and a lower limit that is already set stays.
    for kind, most in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_AS, most_bytes)):
        with suppress(ValueError, OSError):
            soft, hard = resource.getrlimit(kind)
            if soft == resource.RLIM_INFINITY or most < soft:
                resource.setrlimit(kind, (most, hard))


def _read_sheets(content: bytes, wanted: str | None) -> Sheets:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        names = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
    else:
        names = [
            each.name for each in sheets if each.name.strip().lower() == wanted.strip().lower()
        ]
    cells = {name: _filled_cells(book.get_sheet_by_name(name)) for name in names}
    return [each.name for each in sheets], cells


def _filled_cells(sheet: CalamineSheet) -> FilledCells:
    rows, columns, values = list[int](), list[int](), list[object]()
    # Rows start at the sheet's first filled column.
    skipped = sheet.start[1] if sheet.start else 0
    for number, row in enumerate(sheet.iter_rows() if sheet.start else (), start=1):
        if row.count("") < len(row):
            filled = [column for column, value in enumerate(row) if value != ""]
            rows += [number] * len(filled)
            columns += [skipped + column for column in filled]
            values += [row[column] for column in filled]
    return rows, columns, values


def _main() -> None:
    """Answer the request on standard input with the sheets, or with why there are none."""
    content, wanted, most_bytes = pickle.load(sys.stdin.buffer)
    _limit_memory(most_bytes)
    try:
        answer = pickle.dumps(_read_sheets(content, wanted))
    except MemoryError:
        sys.exit(OUT_OF_MEMORY)
    except BaseException as error:  # A panic in Rust is no Exception.
        if _TOO_MANY_CELLS in str(error):
            sys.exit(OUT_OF_MEMORY)
        answer = pickle.dumps(str(error))
    sys.stdout.buffer.write(answer)


if __name__ == "__main__":
    _main()
