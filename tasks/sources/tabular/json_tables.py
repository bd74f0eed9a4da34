"""Read the table in JSON: records, columns or rows, at the top or inside a reply's wrapping."""

import datetime
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeGuard

import pandas as pd

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.quoting import listed
from rcawatch.tasks.sources.tabular.dates import is_date
from rcawatch.tasks.sources.tabular.grid import Grid, as_text
from rcawatch.tasks.sources.tabular.names import names_a_date
from rcawatch.tasks.support.decoding import DecodingError, decode

# Records, or rows of which one may be the header.
_Rows = list[dict[str, Any]] | list[list[Any]]

_COMMENTS = r"(?:\s*(?://|```)[^\n]*(?:\n|$))*\s*"
_START = re.compile(_COMMENTS + r'(?:\{\s*["}]|\[\s*[\[{\]])')
_SPACE = re.compile(_COMMENTS)
_DEEPEST = 5
# A list this long could be the table that is meant.
_ROWS_OF_A_TABLE = 8
_EPOCH, _MILLISECONDS_IN_A_DAY = datetime.date(1970, 1, 1), 86_400_000


def is_json(content: bytes) -> bool:
    # Whatever the encoding, what matters here is ASCII.
    return bool(_START.match(content[:1000].replace(b"\0", b"").decode("ascii", "ignore")))


def read_json(content: bytes, name: str, encoding: str | None, sheet: str | None) -> Grid:
    limits.check_limit(len(content), limits.JSON_BYTES, "bytes of JSON")
    document = _parse(content, name, encoding)
    _refuse_a_page(document)
    tables = dict(_find_tables(document, ""))
    if not tables:
        raise SourceError("it is JSON, but holds no list of records. Download it as CSV.")
    if sheet is not None:
        if sheet not in tables:
            raise SourceError(f"leave sheet out, or give it as one of {listed(list(tables))}.")
        return _as_grid(tables[sheet], len(content))
    largest = max(map(len, tables.values()))
    likely = [path for path, rows in tables.items() if len(rows) >= min(largest, _ROWS_OF_A_TABLE)]
    if len(likely) > 1:
        raise SourceError(
            f"it holds several tables. Give sheet (--sheet) as one of {listed(likely)}."
        )
    return _as_grid(tables[likely[0]], len(content))


def _parse(content: bytes, name: str, encoding: str | None) -> Any:
    """The one document, or a list of them if each line has its own."""
    decoder, documents = json.JSONDecoder(), []
    at = 0
    try:
        text = decode(content, name, encoding)
        while (space := _SPACE.match(text, at)) and (at := space.end()) < len(text):
            document, at = decoder.raw_decode(text, at)
            documents.append(document)
    except DecodingError as error:
        raise SourceError(f"{error}. Save it in UTF-8, or give encoding (--encoding).") from None
    except (ValueError, RecursionError) as error:
        place = f" in line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise SourceError(f"its JSON is damaged or cut short{place}. Export it again.") from None
    return documents[0] if len(documents) == 1 else documents


def _refuse_a_page(document: Any) -> None:
    """One page of a longer reply would pass for the whole edition."""
    top = document[0] if isinstance(document, list) and len(document) == 2 else document
    if isinstance(top, dict) and (
        str(top.get("next")).startswith(("http", "/"))
        or top.get("exceededTransferLimit") is True
        or (isinstance(top.get("pages"), int) and top["pages"] > 1)
    ):
        raise SourceError("it is one page of a longer reply. Ask for every row, or for CSV.")


def _find_tables(node: Any, path: str, depth: int = 0) -> Iterator[tuple[str, _Rows]]:
    """Each table, by the keys that lead to it."""
    if not isinstance(node, dict | list) or not node or depth > _DEEPEST:
        return
    rows = _rows_of_list(node) if isinstance(node, list) else _rows_of_object(node)
    if rows:
        yield path, rows
        return
    for key, child in node.items() if isinstance(node, dict) else enumerate(node, start=1):
        yield from _find_tables(child, f"{path}.{key}" if path else str(key), depth + 1)


def _rows_of_list(items: list[Any]) -> _Rows | None:
    if all(isinstance(each, dict) for each in items):
        # A few objects around long lists are wrapping, and not records.
        is_wrapping = len(items) < _ROWS_OF_A_TABLE and any(
            isinstance(child, list) and len(child) >= _ROWS_OF_A_TABLE
            for child in _flatten(items[0]).values()
        )
        return None if is_wrapping else items
    return items if all(map(_is_plain_list, items)) else None


def _rows_of_object(node: dict[str, Any]) -> _Rows | None:
    first = next(iter(node.values()))
    if all(map(is_date, node)):
        return [
            {"date": day, **(own if isinstance(own, dict) else {"value": own})}
            for day, own in node.items()
        ]
    names, data = node.get("columns"), node.get("data")
    if _is_plain_list(names) and isinstance(data, list) and all(map(_is_plain_list, data)):
        index = node.get("index")
        if isinstance(index, list) and len(index) == len(data):
            return [["index", *names], *([at, *row] for at, row in zip(index, data, strict=True))]
        return [names, *data]
    columns = {name: own for name, own in node.items() if _is_plain_list(own) and len(own) > 1}
    if len(columns) > 1 and len(set(map(len, columns.values()))) == 1:
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    # As pandas writes a table: each column's cells by their row's number, or the other way round.
    if all(isinstance(own, dict) and own.keys() == first.keys() for own in node.values()):
        if all(map(str.isdecimal, node)):
            return list(node.values())
        if all(map(str.isdecimal, first)):
            return [{name: own[row] for name, own in node.items()} for row in first]
    return None


def _is_plain_list(node: Any) -> TypeGuard[list[Any]]:
    return isinstance(node, list) and not any(isinstance(each, dict | list) for each in node)


def _flatten(record: dict[str, Any], prefix: str = "", depth: int = 0) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict) and depth < _DEEPEST:
            flat |= _flatten(value, f"{prefix}{key[: limits.NAME_CHARACTERS]}.", depth + 1)
        else:
            flat[prefix + key] = value
    return flat


def _as_grid(rows: Sequence[Any], size: int) -> Grid:
    has_names = isinstance(rows[0], dict)
    records: list[dict[Any, Any]] = [
        _flatten(row) if has_names else dict(enumerate(row)) for row in rows
    ]
    names = list(dict.fromkeys(name for record in records for name in record))
    limits.check_table_size(len(records), len(names))
    limits.check_limit(len(records) * len(names), limits.padded_cells(size), "cells for its size")
    if not names:
        raise SourceError("there are no rows of data. Check the export or the query.")
    columns = [_as_texts(str(name), [each.get(name) for each in records]) for name in names]
    frame = pd.DataFrame(dict(enumerate(columns)), dtype=object)
    grid = Grid.from_frame(frame.set_axis(list(map(_as_text, names)), axis="columns"))
    return grid if has_names else replace(grid, names=())


def _as_texts(name: str, values: list[Any]) -> list[str]:
    if names_a_date(name) and all(each is None or _is_timestamp(each) for each in values):
        days = (each and datetime.timedelta(each // _MILLISECONDS_IN_A_DAY) for each in values)
        return [str(_EPOCH + each) if each else "" for each in days]
    return list(map(_as_text, values))


def _is_timestamp(value: Any) -> bool:
    """Milliseconds since 1970. Late in the day, it may be the next day's midnight elsewhere."""
    return (
        isinstance(value, int)
        and 1e10 < abs(value) < 5e12
        and value % _MILLISECONDS_IN_A_DAY <= _MILLISECONDS_IN_A_DAY // 2
    )


def _as_text(value: Any) -> str:
    if value is None or isinstance(value, dict | list):
        return ""
    # JSON can spell half a character, which no database stores.
    return as_text(value).encode(errors="replace").decode()
