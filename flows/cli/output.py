"""Print a result as tables, JSON or CSV. In each, users' text stays text."""

import json
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from rcawatch.tasks.report.export import as_plain_text, write_csv
from rcawatch.tasks.store.records import AnyRow
from rcawatch.tasks.support.text import one_line

Format = Literal["table", "json", "csv"]

# Rich takes a second to fit this many rows to a terminal.
_MOST_WRAPPED_ROWS = 2000


@dataclass(frozen=True)
class Listing:
    """Rows, the columns that a terminal shows of them, and what to say if there are none."""

    rows: Sequence[AnyRow]
    columns: Sequence[str]
    if_empty: str = ""
    title: str = ""
    # Only prose and names wrap; a date split over two lines cannot be read.
    wrapped: Sequence[str] = ("series", "reason")


def print_result(
    form: Format, document: AnyRow, *listings: Listing, csv: Listing | None = None
) -> None:
    """JSON is the whole document. CSV is `csv`, or else the first listing, with all its columns."""
    if form == "json":
        print(json.dumps(document, default=as_plain_text, indent=2))
    elif form == "csv":
        _print_csv(csv or listings[0])
    else:
        for position, listing in enumerate(listings):
            if position:
                print()
            _print_table(listing)


def print_record(form: Format, record: AnyRow) -> None:
    if form != "table":
        print_result(form, record, Listing([record], list(record)))
        return
    width = max(map(len, record))
    for name, value in record.items():
        print(f"{name:<{width}}  {_for_reading(value)}")


def _print_table(listing: Listing) -> None:
    if not listing.rows:
        print(one_line(listing.if_empty))
        return
    if listing.title:
        print(one_line(listing.title))
    rows = [[_for_reading(row[name]) for name in listing.columns] for row in listing.rows]
    # In a file or a pipe, a row stays one line.
    if not sys.stdout.isatty() or len(rows) > _MOST_WRAPPED_ROWS:
        _print_unwrapped(listing.columns, rows)
        return
    columns = [
        Column(name, overflow="fold", no_wrap=name not in listing.wrapped)
        for name in listing.columns
    ]
    table = Table(
        *columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
    )
    for row in rows:
        table.add_row(*map(Text, row))
    Console().print(table)


def _print_unwrapped(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(cell_len, cells)) for cells in zip(columns, *rows, strict=True)]
    for row in (columns, ["-" * width for width in widths], *rows):
        cells = (
            text + " " * (width - cell_len(text)) for text, width in zip(row, widths, strict=True)
        )
        print("  ".join(cells).rstrip())


def _print_csv(listing: Listing) -> None:
    columns = list(listing.rows[0]) if listing.rows else listing.columns
    write_csv(sys.stdout, [columns, *([row[name] for name in columns] for row in listing.rows)])


def _for_reading(value: object) -> str:
    if value is None or value == []:
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.7g}"
    if isinstance(value, list):
        return "; ".join(map(_for_reading, value))
    if isinstance(value, dict):
        return ", ".join(f"{name} {_for_reading(item)}" for name, item in value.items())
    return one_line(str(value))
