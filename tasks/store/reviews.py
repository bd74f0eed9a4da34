"""Whether revised data still supports an alarm. The alarm itself is never rewritten."""

from datetime import date
from typing import Any

from sqlalchemy import Connection, Row, insert, select

from rcawatch.tasks.store.tables import alarm_reviews, alarms, epochs


def load_alarms_since(connection: Connection, series_id: int, first: date) -> list[Row[Any]]:
    """Each with its epoch, and its newest review's `supported`, which is None if it has none."""
    newest = (
        select(alarm_reviews.c.supported)
        .where(alarm_reviews.c.alarm_id == alarms.c.alarm_id)
        .order_by(alarm_reviews.c.run_id.desc())
        .limit(1)
        .scalar_subquery()
    )
    query = (
        select(*alarms.c["alarm_id", "alarm_date", "direction"], epochs, newest.label("supported"))
        .join_from(alarms, epochs)
        .where(alarms.c.series_id == series_id, alarms.c.alarm_date >= first)
    )
    return list(connection.execute(query))


def insert_review(connection: Connection, alarm_id: int, run_id: int, *, supported: bool) -> None:
    connection.execute(
        insert(alarm_reviews).values(alarm_id=alarm_id, run_id=run_id, supported=supported)
    )
