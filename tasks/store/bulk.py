"""Write many rows at once. SQLAlchemy's work on each row would cost several times the insert."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from sqlalchemy import (
    JSON,
    Column,
    Connection,
    Date,
    DateTime,
    Table,
    bindparam,
    func,
    select,
    update,
)

from rcawatch.tasks.store.records import AnyRow

_MOST_SQLITE_PARAMETERS = 999


def insert_rows(connection: Connection, table: Table, rows: Sequence[AnyRow]) -> None:
    """Insert rows that all have the first one's keys."""
    if rows:
        insert_columns(connection, table, {name: [row[name] for row in rows] for name in rows[0]})


def insert_columns(connection: Connection, table: Table, columns: Mapping[str, Any]) -> None:
    """Insert rows that are given by column, each a list or an array. In an array, NaN is null."""
    plain = [_for_driver(table.c[name], each) for name, each in columns.items()]
    target = f"{table.name} ({', '.join(columns)})"
    if connection.dialect.name == "sqlite":
        _insert_in_sqlite(connection, target, plain)
        return
    with connection.connection.cursor().copy(f"COPY {target} FROM STDIN") as copy:
        for row in zip(*plain, strict=True):
            copy.write_row(row)


def update_rows(connection: Connection, table: Table, changes: Mapping[int, AnyRow]) -> None:
    """Change some columns of some rows, by primary key. Rows with the same columns go together."""
    (key,) = table.primary_key
    alike = defaultdict(list)
    for own_key, change in changes.items():
        alike[tuple(change)].append({**change, "own_key": own_key})
    for rows in alike.values():
        connection.execute(update(table).where(key == bindparam("own_key")), rows)


def reserve_ids(connection: Connection, table: Table, count: int) -> Iterable[int]:
    """Keys for rows that this transaction will insert."""
    (key,) = table.primary_key
    if connection.dialect.name == "sqlite":
        # SQLite has one writer at a time, so nobody else can take them.
        first = (connection.scalar(select(func.max(key))) or 0) + 1
        return range(first, first + count)
    next_id = func.nextval(func.pg_get_serial_sequence(table.name, key.name))
    return connection.scalars(select(next_id).select_from(func.generate_series(1, count))).all()


def _insert_in_sqlite(connection: Connection, target: str, columns: list[list[object]]) -> None:
    """Insert many rows to a statement, which is twice as fast as one."""
    width = len(columns)
    cells: list[object] = [None] * (width * len(columns[0]))
    for place, column in enumerate(columns):
        cells[place::width] = column
    row, size = f"({', '.join('?' * width)})", _MOST_SQLITE_PARAMETERS // width * width
    chunks = (tuple(cells[start : start + size]) for start in range(0, len(cells), size))
    for length, alike in groupby(chunks, len):
        values = ", ".join([row] * (length // width))
        connection.exec_driver_sql(f"INSERT INTO {target} VALUES {values}", list(alike))


def _for_driver(column: Column[Any], values: Any) -> list[object]:
    """A column's values, in the forms that SQLAlchemy would have stored."""
    if isinstance(values, np.ndarray):
        if isinstance(column.type, Date):
            days = np.arange(values.min(), values.max() + np.timedelta64(1, "D"))
            values = np.datetime_as_string(days).astype(object)[(values - days[0]).astype(np.intp)]
        elif values.dtype.kind == "f" and np.isnan(values).any():
            values = np.where(np.isnan(values), None, values.astype(object))  # type: ignore[call-overload]
        # Python's SQLite driver is slow to bind a bool.
        plain: list[object] = (values.astype(int) if values.dtype == bool else values).tolist()
        return plain
    if isinstance(column.type, Date):
        return [day and day.isoformat() for day in values]
    if isinstance(column.type, DateTime):
        return [moment and moment.isoformat(" ", "microseconds") for moment in values]
    if isinstance(column.type, JSON):
        # Many rows may share one object, which need be written out only once.
        texts = {key: json.dumps(each) for key, each in {id(v): v for v in values}.items()}
        return [texts[id(each)] for each in values]
    return list(values)
