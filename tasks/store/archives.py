"""Past editions: those that came from a source's archive, and those that runs saw themselves."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
from sqlalchemy import Connection, select

from rcawatch.tasks.sources.archives import Archive
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.tables import archived, observations, runs
from rcawatch.tasks.store.value_rows import insert_values

# An edition's day, and what it changed.
DatedChanges = tuple[date, Observations]


def append_archived(
    connection: Connection, run_id: int, editions: Mapping[int, Sequence[DatedChanges]]
) -> None:
    """Store each series' archived editions, as what each changed."""
    by_day: dict[tuple[int, date], Observations] = {}
    for key, own in editions.items():
        for day, changes in own:
            by_day[key, day] = by_day.get((key, day), Observations()).overlaid(changes)
    keys = {
        "series_id": np.array([key for key, _ in by_day]),
        "edition": np.array([day for _, day in by_day], "datetime64[D]"),
    }
    insert_values(connection, archived, run_id, keys, list(by_day.values()))


def load_archive(connection: Connection, series_id: int, *, is_archived: bool = False) -> Archive:
    """A series' editions as runs saw them, or else as its source's archive dated them."""
    table = archived if is_archived else observations
    day = archived.c.edition if is_archived else runs.c.as_of
    query = (
        select(day, *table.c["date", "value", "provisional"])
        .join_from(table, runs, runs.c.run_id == table.c.run_id)
        .where(table.c.series_id == series_id)
        .order_by(day, table.c.date, table.c.run_id)
    )
    # The later of a day's two runs has the last word.
    rows = {(row[0], row[1]): row for row in connection.execute(query)}.values()
    days, dates, values, flags = zip(*rows, strict=True) if rows else ((),) * 4
    changes = Observations(
        np.array(dates, "datetime64[D]"), np.array(values, float), np.array(flags, bool)
    )
    return Archive(np.array(days, "datetime64[D]"), changes)
