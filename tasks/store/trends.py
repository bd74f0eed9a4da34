"""Changes of trend, to which rows are only ever added."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date

from sqlalchemy import Connection, select

from rcawatch.tasks.store.bulk import insert_rows, reserve_ids
from rcawatch.tasks.store.tables import runs, trends
from rcawatch.tasks.store.views import Record, records


def insert_trends(
    connection: Connection, run_id: int, changes: Mapping[int, Sequence[Record]]
) -> dict[int, list[Record]]:
    """Both are by series, oldest first. Returns them with their ids."""
    ids = iter(sorted(reserve_ids(connection, trends, sum(map(len, changes.values())))))
    stored = {
        key: [row | {"trend_id": next(ids), "series_id": key, "run_id": run_id} for row in own]
        for key, own in changes.items()
    }
    insert_rows(connection, trends, [row for own in stored.values() for row in own])
    return stored


def load_trends(
    connection: Connection, series_ids: Collection[int], run_id: int, week_from: date
) -> Mapping[int, list[Record]]:
    """By series, the changes known after that run, in the order in which they were found."""
    query = (
        select(
            *trends.c["series_id", "date", "trend", "backfill"],
            (runs.c.as_of >= week_from).label("is_this_week"),
        )
        .join_from(trends, runs)
        .where(trends.c.series_id.in_(series_ids), trends.c.run_id <= run_id)
        .order_by(trends.c.series_id, trends.c.trend_id)
    )
    found = defaultdict(list)
    for row in records(connection, query):
        found[row["series_id"]].append(row)
    return found
