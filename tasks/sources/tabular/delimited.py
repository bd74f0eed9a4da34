"""Read CSV and its kin."""

import csv
import io
import re
from collections import Counter
from dataclasses import replace

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.tabular.dates import is_date
from rcawatch.tasks.sources.tabular.grid import Grid
from rcawatch.tasks.sources.tabular.periods import is_period
from rcawatch.tasks.support.decoding import DecodingError, decode

_SEPARATORS = ",\t;|"
_EXCEL_HINT = re.compile(r'"?sep=([^0-9"])"?\s*$', re.IGNORECASE)
_STAND_IN = "\x1f"
_SAMPLE_LINES = 200
_LINES_FOR_EACH_COLUMN = 10_000
_MANY_COLUMNS = 1_000
_BLOCK_BYTES = 16_000_000
# Enough for a row of 10,000 series, and it keeps one endless line from being slow.
_SAMPLE_CHARACTERS = 2_000_000


def read_delimited(content: bytes, name: str, encoding: str | None) -> Grid:
    line_count = max(content.count(b"\n"), b"\r" in content and content.count(b"\r"))
    limits.check_table_size(line_count, 1)
    # Plain ASCII is parsed as it is, so only the ends that are sampled need be decoded.
    is_plain = encoding is None and content.isascii() and b"\0" not in content
    text = _as_text(_ends(content) if is_plain else content, name, encoding)
    head = re.split(r"\r\n?|\n", text[:_SAMPLE_CHARACTERS], maxsplit=_SAMPLE_LINES)[:_SAMPLE_LINES]
    hint = _EXCEL_HINT.match(head[0])
    separator = hint[1] if hint else _choose_separator(head)
    if not separator.isascii():
        # The parsers take a separator of one byte.
        head = [line.replace(separator, _STAND_IN) for line in head]
        text, separator = text.replace(separator, _STAND_IN), _STAND_IN
    # Titles and footnotes may be wider than the table.
    tail = text[-_SAMPLE_CHARACTERS:].splitlines()[-_SAMPLE_LINES:]
    width = max(line.count(separator) for line in (*head, *tail)) + 1
    characters = len(content if is_plain else text)
    utf8 = content if is_plain else text.encode(errors="replace")
    del text
    if width > _MANY_COLUMNS:
        utf8, width = _without_padding(utf8, separator.encode())
    _check_size(line_count, width, characters)
    # Categories spare making a string for each cell, but each column of them has its cost.
    is_long = line_count > _LINES_FOR_EACH_COLUMN * width
    frame = _read_regular(utf8, separator, width) if is_long else None
    if frame is None:
        frame = _read_any(utf8, separator, width, "category" if is_long else "object")
    if is_long:
        return replace(Grid.from_frame(frame), names=(), separator=separator)
    return Grid.from_texts(frame.to_numpy(), separator)


def _ends(content: bytes) -> bytes:
    if len(content) <= 2 * _SAMPLE_CHARACTERS:
        return content
    return content[:_SAMPLE_CHARACTERS] + content[-_SAMPLE_CHARACTERS:]


def _without_padding(utf8: bytes, separator: bytes) -> tuple[bytes, int]:
    """The text without the empty cells that end its rows, and its width then."""
    lines = [line.rstrip(separator) for line in re.split(rb"\r\n?|\n", utf8)]
    return b"\n".join(lines), max(line.count(separator) for line in lines) + 1


def _check_size(line_count: int, width: int, characters: int) -> None:
    """Refuse a table that would be too large once every row is padded to the widest."""
    most_cells = limits.padded_cells(characters)
    if width > limits.TABLE_COLUMNS:
        excess = f"is over the limit of {limits.TABLE_COLUMNS:,} columns"
    elif line_count * width > most_cells:
        excess = f"puts it over the limit of {most_cells:,} cells for a file of its size"
    else:
        limits.check_table_size(line_count, width)
        return
    raise SourceError(
        f"a row has {width:,} cells, which {excess}. Delete the stray columns, and check "
        "that each row has its own line."
    )


def _read_any(utf8: bytes, separator: str, width: int, dtype: str) -> pd.DataFrame:
    # Names that repeat would take pandas time as the square of their number.
    header = separator.join(map(str, range(width)))
    try:
        return pd.read_csv(
            # With a first line of the full width, pandas pads every shorter one.
            io.BytesIO(f"{header}\n".encode() + utf8),
            sep=separator,
            dtype=dtype,
            na_filter=False,
            # In pieces, each column costs its overhead again for every few rows.
            low_memory=width <= _MANY_COLUMNS,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        raise SourceError(_explain(error)) from None


def _read_regular(utf8: bytes, separator: str, width: int) -> pd.DataFrame | None:
    """Three times as fast, but only for text with no quotes and every row of one width."""
    if b'"' in utf8 or separator == " ":
        return None
    names = list(map(str, range(width)))
    coded = dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(utf8),
            arrow_csv.ReadOptions(column_names=names, block_size=_BLOCK_BYTES),
            arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=coded),
        )
    except ValueError:
        return None
    frame: pd.DataFrame = table.to_pandas()
    # Arrow would keep the memory for itself, and it is several times the file's size.
    del table
    pa.default_memory_pool().release_unused()
    return frame


def _as_text(content: bytes, name: str, encoding: str | None) -> str:
    try:
        text = decode(content, name, encoding)
    except DecodingError as error:
        raise SourceError(
            f"{error}. Save the file as CSV in UTF-8, or give encoding (--encoding), such as "
            "cp1251 or shift_jis."
        ) from None
    start = text[:1000].lstrip()
    if not start:
        raise SourceError("it is empty. Check the export that made it.")
    if re.match(r"<[!?a-zA-Z]|\{|\[\s*[\[{\]]", start):
        raise SourceError("it is a web page or XML, and not a table. Download it as CSV.")
    # Fixed-width exports pad with NULs.
    return text.replace("\0", "")


def _choose_separator(lines: list[str]) -> str:
    fits = {each: _fit(lines, each) for each in _SEPARATORS}
    best = max(fits, key=fits.__getitem__)
    # A space is in every title and many dates, so it has to do far better.
    return " " if _fit(lines, " ")[0] > 3 * fits[best][0] else best


def _fit(lines: list[str], separator: str) -> tuple[int, int]:
    """How well it cuts dates out of the lines, then how many it cuts into the usual parts."""
    rows: list[list[str]] = []
    for line in lines:
        try:
            rows += csv.reader([line], delimiter=separator, skipinitialspace=separator != " ")
        except csv.Error:
            continue
    rows = [row for row in rows if len(row) > 1]
    widths, score = Counter(map(len, rows)), 0
    headers = set[int]()
    for row in rows:
        cells = [cell.strip() for cell in row[:_SAMPLE_LINES]]
        # Under a header of dates, a row of the same width is as good as dated.
        if len(row) in headers:
            score += 2
            continue
        dates = sum(map(is_date, cells))
        periods = sum(is_period(cell) and not (separator == " " and "," in cell) for cell in cells)
        score += 2 if dates else periods > 0
        if max(dates, periods) >= max(3, len(cells) / 2):
            headers.add(len(row))
    return score, max(widths.values(), default=0)


def _explain(error: pd.errors.ParserError) -> str:
    if found := re.search(r"fields in line (\d+)", str(error)):
        return (
            f"row {int(found[1]) - 1} has more cells than the header. A value that holds the "
            "separator needs quotes."
        )
    if found := re.search(r"inside string starting at row (\d+)", str(error)):
        return (
            f"row {found[1]} opens a quote that never closes. Close it, or export the file again."
        )
    return "it is not a table. Save it as CSV in UTF-8."
