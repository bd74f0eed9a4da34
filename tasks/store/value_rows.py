"""Insert a row for each dated value, of which a first load has millions."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, Table

from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.bulk import for_driver, insert_columns

Keys = Mapping[str, NDArray[Any]]

# Fewer parts than this would not repay compiling a statement for their dates.
_FEWEST_ALIKE = 16
# SQLite takes 32,766 parameters.
_MOST_DATES = 30_000


def insert_values(
    connection: Connection, table: Table, run_id: int, keys: Keys, parts: Sequence[Observations]
) -> None:
    """Each of `keys` has an entry for each of the parts."""
    done = 0
    # The parts stay in order, since SQLite fills its pages best so.
    for alike in _alike_stretches(parts) if connection.dialect.name == "sqlite" else ():
        for insert, own in ((_insert_any, slice(done, alike.start)), (_insert_alike, alike)):
            insert(connection, table, run_id, _sliced(keys, own), parts[own])
        done = alike.stop
    _insert_any(connection, table, run_id, _sliced(keys, slice(done, None)), parts[done:])


def _sliced(keys: Keys, kept: slice) -> Keys:
    return {name: own[kept] for name, own in keys.items()}


def _alike_stretches(parts: Sequence[Observations]) -> list[slice]:
    """Where many parts running differ only in their values, as one source's groups mostly do."""
    stretches, start = [], 0
    for _, alike in groupby(parts, lambda own: (own.dates.tobytes(), own.is_provisional.tobytes())):
        count = len(list(alike))
        if count >= _FEWEST_ALIKE and 0 < len(parts[start]) <= _MOST_DATES:
            stretches.append(slice(start, start + count))
        start += count
    return stretches


def _insert_any(
    connection: Connection, table: Table, run_id: int, keys: Keys, parts: Sequence[Observations]
) -> None:
    lengths = list(map(len, parts))
    if any(lengths):
        columns = {
            **{name: np.repeat(own, lengths) for name, own in keys.items()},
            "date": np.concatenate([each.dates for each in parts]),
            "run_id": np.full(sum(lengths), run_id),
            "value": np.concatenate([each.values for each in parts]),
            "provisional": np.concatenate([each.is_provisional for each in parts]),
        }
        insert_columns(connection, table, columns)


def _insert_alike(
    connection: Connection, table: Table, run_id: int, keys: Keys, parts: Sequence[Observations]
) -> None:
    """Twice as fast, since what the parts share is in the statement, and is not bound again."""
    shared = zip(
        np.datetime_as_string(parts[0].dates).tolist(),
        parts[0].is_provisional.tolist(),
        strict=True,
    )
    rows = ", ".join(f"('{day}', ?, {is_provisional:d})" for day, is_provisional in shared)
    statement = (
        f"INSERT INTO {table.name} ({', '.join(keys)}, run_id, date, value, provisional) "
        f"SELECT {'?, ' * len(keys)}?, * FROM (VALUES {rows})"
    )
    key_rows = zip(*(for_driver(table.c[name], own) for name, own in keys.items()), strict=True)
    # SQLite stores NaN as null.
    parameters = [
        (*key, run_id, *each.values.tolist()) for key, each in zip(key_rows, parts, strict=True)
    ]
    connection.exec_driver_sql(statement, parameters)
