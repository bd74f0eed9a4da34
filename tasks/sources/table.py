"""Read a delimited text file as a table of strings, indexed by line number."""

import codecs
import csv
import io
from pathlib import Path

import pandas as pd

from tasks.errors import SourceError

_SEPARATORS = ",\t;|"


def read_table(path: Path) -> pd.DataFrame:
    text = _read_text(path)
    body = text.lstrip("\r\n")
    skipped_lines = text[: len(text) - len(body)].count("\n")
    header_line = body.partition("\n")[0]
    if not header_line.strip():
        raise SourceError("the first line is empty. It must name the columns.")
    try:
        # With header=None, a row longer than the header is an error instead of an index.
        cells = pd.read_csv(
            io.StringIO(body),
            sep=max(_SEPARATORS, key=header_line.count),
            header=None,
            dtype=str,
            na_filter=False,
            skip_blank_lines=False,
        )
    except (pd.errors.ParserError, csv.Error) as error:
        detail = str(error).rpartition("error: ")[2].strip()
        raise SourceError(
            f"the rows do not match the header ({detail}). The first line must name every "
            "column, and a value that holds the separator needs quotes."
        ) from None

    cells = cells.fillna("").apply(lambda column: column.str.strip())
    cells.index += 1 + skipped_lines
    table: pd.DataFrame = cells.iloc[1:].set_axis(cells.iloc[0].tolist(), axis="columns")
    table = table.loc[(table != "").any(axis="columns"), table.columns != ""]
    if table.columns.has_duplicates:
        repeated = table.columns[table.columns.duplicated()][0]
        raise SourceError(f"two columns are named {repeated!r}. Rename one.")
    if table.empty:
        raise SourceError("there are no rows under the header.")
    return table


def _read_text(path: Path) -> str:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise SourceError(f"cannot be read ({error.strerror}). Check the path.") from None
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        text = None
    if text is None or "\0" in text:
        raise SourceError("this is not UTF-8 text. Save it as CSV in UTF-8.")
    return text
