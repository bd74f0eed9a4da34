"""Whether revised data still supports an alarm. The alarm itself is never rewritten."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from sqlalchemy import Connection, Row, insert, select

from rcawatch.tasks.store.tables import alarm_reviews, alarms, epochs


def load_reviewable(
    connection: Connection, changed_from: Mapping[int, date]
) -> Mapping[int, list[Row[Any]]]:
    """By series, the alarms dated since its first change, and those reviewed before.

    Each comes with its epoch, and its newest review's `supported`, which is None if it has none.
    """
    newest = (
        select(alarm_reviews.c.supported)
        .where(alarm_reviews.c.alarm_id == alarms.c.alarm_id)
        .order_by(alarm_reviews.c.run_id.desc())
        .limit(1)
        .scalar_subquery()
    )
    query = select(
        *alarms.c["alarm_id", "alarm_date", "direction"], epochs, newest.label("supported")
    ).join_from(alarms, epochs)
    by_date = defaultdict(list)
    for series_id, first in changed_from.items():
        by_date[first].append(series_id)
    found: dict[int, list[Any]] = defaultdict(list)
    for first, series_ids in by_date.items():
        is_reached = (alarms.c.alarm_date >= first) | newest.is_not(None)
        for row in connection.execute(query.where(alarms.c.series_id.in_(series_ids), is_reached)):
            found[row.series_id].append(row)
    return found


def insert_reviews(
    connection: Connection, run_id: int, reviews: Sequence[tuple[int, bool]]
) -> None:
    """Each is an alarm's id, and whether it is supported now."""
    rows = [{"alarm_id": key, "run_id": run_id, "supported": holds} for key, holds in reviews]
    if rows:
        connection.execute(insert(alarm_reviews), rows)
