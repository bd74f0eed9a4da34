"""Write views as CSV or Excel. In both, users' text stays text."""

import csv
import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any, TextIO, TypedDict

from sqlalchemy import Connection, select

from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.store.views import read_credits, view, view_definitions
from rcawatch.tasks.support.disk import replacing

_USUAL_SHEETS = ("alarm_log", "series_status", "latest_observations")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
_ROWS_IN_A_SHEET, _ROWS_AT_A_TIME = 1_048_575, 10_000
_ORDER = ("series", "alarm_date", "date", "train_end", "run_id")
_FIRST_EXCEL_YEAR = 1901
_WIDE_COLUMNS = (
    "series",
    "summary",
    "pace_before",
    "pace_after",
    "explanation",
    "reason",
    "height",
)


class Exported(TypedDict):
    file: Path
    view: str
    rows: int


def export_views(
    connection: Connection, path: Path, names: Sequence[str], series: str | None
) -> list[Exported]:
    """Write these views to a file. Returns how many rows each gave."""
    is_workbook = path.suffix.lower() == ".xlsx"
    if not is_workbook and path.suffix.lower() != ".csv":
        raise UsageError(f"Give {path} a name that ends in .csv or .xlsx.")
    names = list(dict.fromkeys(names or _USUAL_SHEETS[: None if is_workbook else 1]))
    if not is_workbook and len(names) > 1:
        raise UsageError("A CSV file holds one view. Give one --view, or a name ending in .xlsx.")
    if unknown := set(names) - set(known := sorted(view_definitions())):
        raise UsageError(f"There is no view {min(unknown)!r}. Use {', '.join(known)}.")
    tables = {name: _read(connection, name, series) for name in names}
    with replacing(path) as partial:
        if is_workbook:
            credits = [["credit"], *([each] for each in read_credits(connection))]
            counts = _write_workbook(
                partial, tables | ({"credits": credits} if credits[1:] else {})
            )
        else:
            # Without the mark, Excel reads UTF-8 as its own code page.
            with partial.open("w", encoding="utf-8-sig", newline="") as file:
                counts = [write_csv(file, tables[names[0]])]
    return [{"file": path, "view": name, "rows": n} for name, n in zip(names, counts, strict=False)]


def write_csv(file: TextIO, rows: Iterable[Sequence[object]]) -> int:
    """The first row is the header. Returns how many followed it."""
    # A carriage return is quoted only if it is part of the line's end, which is then cut back.
    writer, count = csv.writer(_UnixLines(file)), -1
    for row in rows:
        writer.writerow(map(_for_csv, row))
        count += 1
    return count


def as_plain_text(value: object) -> str:
    if isinstance(value, datetime):
        return f"{value.isoformat()}Z"
    if isinstance(value, date | Path):
        return str(value)
    raise TypeError(f"{type(value).__name__} has no plain form.")


class _UnixLines:
    def __init__(self, file: TextIO) -> None:
        self._file = file

    def write(self, line: str) -> None:
        self._file.write(f"{line[:-2]}\n")


def _for_csv(value: object) -> object:
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"
    if isinstance(value, list | bool):
        return json.dumps(value)
    return as_plain_text(value) if isinstance(value, date) else value


def _read(connection: Connection, name: str, series: str | None) -> Iterator[Sequence[Any]]:
    table = view(connection, name)
    query = select(table).order_by(*(table.c[key] for key in _ORDER if key in table.c))
    if series is not None and "series" in table.c:
        query = query.where(table.c.series == series)
    yield [str(column.name) for column in table.c]
    yield from connection.execute(query.execution_options(yield_per=_ROWS_AT_A_TIME))


def _write_workbook(path: Path, tables: dict[Any, Any]) -> list[int]:
    from xlsxwriter import Workbook

    counts = []
    with path.open("wb") as file, Workbook(file, {"constant_memory": True}) as book:
        bold = book.add_format({"bold": True})
        formats = {
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }
        for name, table in tables.items():
            sheet, rows, count = book.add_worksheet(name), iter(table), 0
            header = next(rows)
            sheet.write_row(0, 0, header, bold)
            for column, title in enumerate(header):
                sheet.set_column(column, column, 32 if title in _WIDE_COLUMNS else 19)
            for count, row in enumerate(rows, start=1):
                if count > _ROWS_IN_A_SHEET:
                    raise UsageError(
                        f"{name} has more rows than an Excel sheet holds. Export it as CSV, or "
                        "narrow it with --series or --view."
                    )
                for column, value in enumerate(row):
                    if isinstance(value, date) and value.year >= _FIRST_EXCEL_YEAR:
                        sheet.write_datetime(count, column, value, formats[type(value)])
                    elif isinstance(value, str | date):
                        _write_text(sheet, count, column, str(value))
                    elif value is not None:
                        sheet.write(count, column, value)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, count, len(header) - 1)
            counts.append(count)
    return counts


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    """Write a cell as text.

    Never as a formula or a link. XlsxWriter takes text within <r> and </r> for its own XML.
    """
    sheet.write_string(row, column, f"{text} " if text.endswith("</r>") else text)
