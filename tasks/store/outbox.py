"""Notices owed to recipients, and the digests that carry them."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal, TypedDict

from sqlalchemy import ColumnElement, Connection, exists, func, insert, select, update

from rcawatch.tasks.store.bulk import insert_rows
from rcawatch.tasks.store.records import AlarmRow, TrendChange, read_rows
from rcawatch.tasks.store.tables import (
    alarm_reviews,
    alarms,
    digests,
    outbox,
    runs,
    trends,
    utc_now,
)
from rcawatch.tasks.store.views import view

# A series in trouble has its status as the topic.
Topic = Literal[
    "alarm", "trend", "reminder", "withdrawal", "history", "data", "failed", "suspect", "stale"
]
Delivery = Literal["pending", "sent", "saved", "rejected"]


@dataclass(frozen=True)
class Notice:
    """A piece of news that one recipient is owed.

    `detail` is its words, if it is no alarm or trend. For a history, the alarm is its latest,
    if it has any, and `detail` counts them. The
    `audience` is everybody whom the same news is meant for, or is muted for.
    """

    recipient: str
    topic: Topic
    series_id: int
    alarm_id: int | None = None
    detail: str | None = None
    trend_id: int | None = None
    audience: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class UntoldNotice:
    """A notice that is in no digest yet, with the alarm or the change of trend that it names."""

    topic: Topic
    series_id: int
    detail: str | None
    alarm: AlarmRow | None
    change: TrendChange | None
    queued_on: date


class Told(TypedDict):
    """An alarm's interval for the new growth, or else a trend, that a recipient has had."""

    series_id: int
    recipient: str
    growth_after_low: float
    growth_after_high: float
    trend: str | None


@dataclass(frozen=True)
class Digest:
    message_id: str
    recipient: str
    subject: str
    composed_at: datetime
    content: bytes


def queue_notices(connection: Connection, day: date, notices: Sequence[Notice]) -> None:
    rows = [
        vars(each) | {"queued_on": day, "audience": "\n".join(each.audience) or None}
        for each in notices
    ]
    insert_rows(connection, outbox, rows)


def untold_notices(connection: Connection) -> dict[str, list[UntoldNotice]]:
    """By recipient, the notices that are in no digest yet, an interrupted run's included."""
    log, is_untold = view(connection, "alarm_log"), outbox.c.digest_id.is_(None)
    # Read apart, since SQLite would work out the whole view for an outer join.
    own = select(log).where(log.c.alarm_id.in_(select(outbox.c.alarm_id).where(is_untold)))
    raised = {alarm["alarm_id"]: alarm for alarm in read_rows(connection, own, AlarmRow)}
    query = (
        select(
            *outbox.c["recipient", "topic", "series_id", "alarm_id", "detail", "queued_on"],
            *trends.c["date", "trend"],
        )
        .outerjoin_from(outbox, trends, outbox.c.trend_id == trends.c.trend_id)
        .where(is_untold)
        .order_by(outbox.c.notice_id)
    )
    notices = defaultdict(list)
    for recipient, topic, series_id, alarm_id, detail, queued_on, day, trend in connection.execute(
        query
    ):
        change = TrendChange(date=day, trend=trend) if trend else None
        notice = UntoldNotice(topic, series_id, detail, raised.get(alarm_id), change, queued_on)
        notices[recipient].append(notice)
    return notices


def told_since(connection: Connection, series_ids: Collection[int], day: date) -> list[Told]:
    """The alarms and calls in the digests of that day and later, as they were told.

    A digest that is still pending counts, since it will go. An alarm that was taken back does not.
    """
    query = (
        select(
            *outbox.c["series_id", "recipient"],
            *alarms.c["growth_after_low", "growth_after_high"],
            trends.c.trend,
        )
        .join_from(outbox, digests)
        .join(runs, runs.c.run_id == digests.c.run_id)
        .outerjoin(alarms, alarms.c.alarm_id == outbox.c.alarm_id)
        .outerjoin(trends, trends.c.trend_id == outbox.c.trend_id)
        .where(runs.c.as_of >= day, digests.c.delivery.not_in(("rejected", "cancelled")))
        .where(outbox.c.series_id.in_(series_ids), outbox.c.topic.in_(("alarm", "trend")))
        .where(~exists().where(alarm_reviews.c.alarm_id == outbox.c.alarm_id))
        .order_by(outbox.c.notice_id)
    )
    return list(read_rows(connection, query, Told)) if series_ids else []


def told_of_alarm(connection: Connection, alarm_id: int) -> list[str]:
    """Who has had this alarm, or is about to: by itself, or as the latest in a summary."""
    return _recipients(connection, outbox.c.alarm_id == alarm_id)


def told_of_trend(connection: Connection, series_id: int, before_id: int) -> list[str]:
    """The same for the series' last change of trend before the one with that id."""
    query = select(*trends.c["trend_id", "backfill"]).where(
        trends.c.series_id == series_id, trends.c.trend_id < before_id
    )
    trend_id, is_old = connection.execute(query.order_by(trends.c.trend_id.desc()).limit(1)).one()
    in_summary = (outbox.c.series_id == series_id) & (outbox.c.topic == "history")
    return _recipients(connection, in_summary if is_old else outbox.c.trend_id == trend_id)


def _recipients(connection: Connection, is_about: ColumnElement[bool]) -> list[str]:
    query = (
        select(outbox.c.recipient)
        .outerjoin_from(outbox, digests)
        .where(is_about, digests.c.delivery.is_distinct_from("rejected"))
    )
    return sorted(set(connection.scalars(query)))


def last_summaries(connection: Connection) -> dict[str, date]:
    """By recipient, the day on which its latest weekly summary fell due."""
    due = digests.c.summary_due
    query = select(digests.c.recipient, func.max(due)).where(due.is_not(None))
    return dict(connection.execute(query.group_by(digests.c.recipient)).all())


def insert_digest(
    connection: Connection, run_id: int, digest: Digest, summary_due: date | None
) -> None:
    """Store it as the carrier of all its recipient's untold notices."""
    statement = insert(digests).values(
        run_id=run_id, delivery="pending", summary_due=summary_due, **vars(digest)
    )
    digest_id = connection.execute(statement.returning(digests.c.digest_id)).scalar_one()
    untold = (outbox.c.recipient == digest.recipient) & outbox.c.digest_id.is_(None)
    connection.execute(update(outbox).where(untold).values(digest_id=digest_id))


def pending_digests(connection: Connection) -> list[tuple[Digest, date]]:
    """Each with the date of the run that wrote it."""
    query = (
        select(runs.c.as_of, *digests.c[tuple(Digest.__annotations__)])
        .join_from(digests, runs)
        .where(digests.c.delivery == "pending")
        .order_by(digests.c.digest_id)
    )
    return [(Digest(*row[1:]), row[0]) for row in connection.execute(query)]


def record_delivery(
    connection: Connection, digest: Digest, delivery: Delivery, detail: str | None
) -> None:
    connection.execute(
        update(digests)
        .where(digests.c.message_id == digest.message_id)
        .values(delivery=delivery, detail=detail, attempted_at=utc_now())
    )
