"""Write many rows at once. SQLAlchemy's work on each row would cost several times the insert."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np
from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    Connection,
    Date,
    DateTime,
    Table,
    bindparam,
    func,
    select,
    text,
    update,
)

from rcawatch.tasks.store.records import AnyRow

_MOST_SQLITE_PARAMETERS = 999
# In a subquery, the sequence is looked up once, and not for each key.
_NEXT_IDS = text("""
    SELECT nextval((SELECT CAST(pg_get_serial_sequence(:table, :key) AS regclass)))
    FROM generate_series(1, :count)
""")

_Columns = Mapping[str, list[object]]


def insert_rows(connection: Connection, table: Table, rows: Sequence[AnyRow]) -> None:
    """Insert rows that all have the first one's keys."""
    if rows:
        insert_columns(connection, table, {name: [row[name] for row in rows] for name in rows[0]})


def insert_columns(connection: Connection, table: Table, columns: Mapping[str, Any]) -> None:
    """Insert rows that are given by column, each a list or an array. In an array, NaN is null."""
    plain = {name: for_driver(table.c[name], each) for name, each in columns.items()}
    if connection.dialect.name == "sqlite":
        _insert_in_sqlite(connection, table, plain)
        return
    statement = f"COPY {table.name} ({', '.join(plain)}) FROM STDIN"
    with connection.connection.cursor().copy(statement) as copy:
        for row in zip(*plain.values(), strict=True):
            copy.write_row(row)


def attribute_columns(items: Sequence[object], names: Iterable[str]) -> dict[str, list[object]]:
    """A column for each of these attributes, without making a row for each item."""
    return {name: list(map(attrgetter(name), items)) for name in names}


def update_rows(connection: Connection, table: Table, changes: Mapping[int, AnyRow]) -> None:
    """Change some columns of some rows, by primary key. Rows with the same columns go together."""
    (key,) = table.primary_key
    alike = defaultdict(list)
    for own_key, change in changes.items():
        alike[tuple(change)].append(own_key)
    for names, keys in alike.items():
        if connection.dialect.name == "sqlite":
            plain = {
                name: for_driver(table.c[name], [changes[own][name] for own in keys])
                for name in names
            }
            _update_in_sqlite(connection, key, keys, plain)
        else:
            rows = [{**changes[own], "own_key": own} for own in keys]
            connection.execute(update(table).where(key == bindparam("own_key")), rows)


def reserve_ids(connection: Connection, table: Table, count: int) -> Iterable[int]:
    """Keys for rows that this transaction will insert."""
    (key,) = table.primary_key
    if connection.dialect.name == "sqlite":
        # SQLite has one writer at a time, so nobody else can take them.
        first = (connection.scalar(select(func.max(key))) or 0) + 1
        return range(first, first + count)
    wanted = {"table": table.name, "key": key.name, "count": count}
    return connection.scalars(_NEXT_IDS, wanted).all()


def for_driver(column: Column[Any], values: Any) -> list[object]:
    """A column's values, in the forms that SQLAlchemy would have stored."""
    kind = column.type
    if isinstance(values, np.ndarray):
        if isinstance(kind, Date):
            days = np.arange(values.min(), values.max() + np.timedelta64(1, "D"))
            values = np.datetime_as_string(days).astype(object)[(values - days[0]).astype(np.intp)]
        elif values.dtype.kind == "f" and np.isnan(values).any():
            values = np.where(np.isnan(values), None, values.astype(object))  # type: ignore[call-overload]
        plain: list[object] = (values.astype(int) if values.dtype == bool else values).tolist()
        return plain
    if isinstance(kind, Date):
        return _converted(values, date.isoformat)
    if isinstance(kind, DateTime):
        return _converted(values, lambda moment: moment.isoformat(" ", "microseconds"))
    if isinstance(kind, Boolean):
        # Python's SQLite driver is slow to bind a bool.
        return _converted(values, int)
    if isinstance(kind, JSON):
        # Many rows may share one object, which need be written out only once.
        texts = {
            key: None if each is None and kind.none_as_null else json.dumps(each)
            for key, each in {id(each): each for each in values}.items()
        }
        return [texts[id(each)] for each in values]
    return list(values)


def _converted(values: Sequence[Any], convert: Callable[[Any], object]) -> list[object]:
    """Convert each distinct value once. None stays None."""
    converted = {each: convert(each) for each in set(values) - {None}}
    return list(map(converted.get, values))


def _filled(columns: _Columns) -> _Columns:
    """Those that are not null throughout. Python's SQLite driver is slow to bind a null."""
    return {name: own for name, own in columns.items() if any(each is not None for each in own)}


def _insert_in_sqlite(connection: Connection, table: Table, columns: _Columns) -> None:
    """Insert many rows to a statement, which is twice as fast as one."""
    if not (columns := _filled(columns)):
        return
    width, target = len(columns), f"{table.name} ({', '.join(columns)})"
    cells: list[object] = [None] * sum(map(len, columns.values()))
    for place, column in enumerate(columns.values()):
        cells[place::width] = column
    row, size = f"({', '.join('?' * width)})", _MOST_SQLITE_PARAMETERS // width * width
    chunks = (tuple(cells[start : start + size]) for start in range(0, len(cells), size))
    for length, alike in groupby(chunks, len):
        values = ", ".join([row] * (length // width))
        connection.exec_driver_sql(f"INSERT INTO {target} VALUES {values}", list(alike))


def _update_in_sqlite(
    connection: Connection, key: Column[Any], keys: Sequence[int], columns: _Columns
) -> None:
    bound = _filled(columns)
    settings = ", ".join(f"{name} = {'?' if name in bound else 'NULL'}" for name in columns)
    statement = f"UPDATE {key.table.name} SET {settings} WHERE {key.name} = ?"
    connection.exec_driver_sql(statement, list(zip(*bound.values(), keys, strict=True)))
