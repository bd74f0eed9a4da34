"""Notices owed to recipients, and the digests that carry them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from sqlalchemy import Connection, insert, select, update

from rcawatch.tasks.store.bulk import insert_rows
from rcawatch.tasks.store.tables import digests, outbox, series, utc_now
from rcawatch.tasks.store.views import Record, records, view

# A series in trouble has its status as the topic.
Topic = Literal["alarm", "history", "failed", "suspect", "stale"]
Delivery = Literal["pending", "sent", "saved", "rejected"]


@dataclass(frozen=True)
class Notice:
    """For a history, the alarm is its latest, and `detail` counts them. Else it is the reason."""

    recipient: str
    topic: Topic
    series_id: int
    alarm_id: int | None = None
    detail: str | None = None


@dataclass(frozen=True)
class Digest:
    message_id: str
    recipient: str
    subject: str
    composed_at: datetime
    content: bytes


def queue_notices(connection: Connection, notices: Sequence[Notice]) -> None:
    insert_rows(connection, outbox, list(map(vars, notices)))


def untold_notices(connection: Connection) -> dict[str, list[Record]]:
    """By recipient, the notices that are in no digest yet, an interrupted run's included.

    Each has its series' columns, and those of `alarm_log`, which are null if it has no alarm.
    """
    log, is_untold = view(connection, "alarm_log"), outbox.c.digest_id.is_(None)
    # Read apart, since SQLite would work out the whole view for an outer join.
    own = select(log).where(log.c.alarm_id.in_(select(outbox.c.alarm_id).where(is_untold)))
    alarms = {alarm["alarm_id"]: alarm for alarm in records(connection, own)}
    alarms[None] = dict.fromkeys(log.c.keys())
    query = (
        select(
            *outbox.c["recipient", "topic", "series_id", "alarm_id", "detail"],
            *series.c["kind", "credit", "last_observation", "last_value"],
            series.c.name.label("series"),
        )
        .join_from(outbox, series)
        .where(is_untold)
        .order_by(outbox.c.notice_id)
    )
    notices = defaultdict(list)
    for notice in records(connection, query):
        notices[notice["recipient"]].append(alarms[notice["alarm_id"]] | notice)
    return notices


def insert_digest(connection: Connection, run_id: int, digest: Digest) -> None:
    """Store it as the carrier of all its recipient's untold notices."""
    statement = insert(digests).values(run_id=run_id, delivery="pending", **vars(digest))
    digest_id = connection.execute(statement.returning(digests.c.digest_id)).scalar_one()
    untold = (outbox.c.recipient == digest.recipient) & outbox.c.digest_id.is_(None)
    connection.execute(update(outbox).where(untold).values(digest_id=digest_id))


def pending_digests(connection: Connection) -> list[Digest]:
    query = select(*digests.c[tuple(Digest.__annotations__)]).where(digests.c.delivery == "pending")
    return [Digest(*row) for row in connection.execute(query.order_by(digests.c.digest_id))]


def record_delivery(
    connection: Connection, digest: Digest, delivery: Delivery, detail: str | None
) -> None:
    connection.execute(
        update(digests)
        .where(digests.c.message_id == digest.message_id)
        .values(delivery=delivery, detail=detail, attempted_at=utc_now())
    )
