"""Notices owed to recipients, and the emails that carry them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Literal

from sqlalchemy import Connection, insert, select, update

from rcawatch.tasks.store.tables import emails, outbox, utc_now

Topic = Literal["alarm", "status", "history"]
Delivery = Literal["pending", "sent", "saved", "rejected"]


@dataclass(frozen=True)
class Notice:
    """One thing to tell, in the words that it will be told in."""

    topic: Topic
    headline: str
    detail: str
    alarm_id: int | None = None


@dataclass(frozen=True)
class Email:
    message_id: str
    recipient: str
    subject: str
    body: str
    composed_at: datetime


def queue_notices(
    connection: Connection, notices: Sequence[Notice], recipients: Sequence[str]
) -> None:
    rows = [asdict(notice) | {"recipient": each} for notice in notices for each in recipients]
    if rows:
        connection.execute(insert(outbox), rows)


def untold_notices(connection: Connection) -> dict[str, list[Notice]]:
    """By recipient, the notices that are in no email yet, an interrupted run's included."""
    query = select(outbox).where(outbox.c.email_id.is_(None)).order_by(outbox.c.notice_id)
    notices = defaultdict(list)
    for row in connection.execute(query):
        notice = Notice(row.topic, row.headline, row.detail, row.alarm_id)
        notices[row.recipient].append(notice)
    return notices


def insert_email(connection: Connection, run_id: int, email: Email) -> None:
    """Store a digest, as the carrier of all its recipient's untold notices."""
    statement = insert(emails).values(run_id=run_id, delivery="pending", **asdict(email))
    email_id = connection.execute(statement.returning(emails.c.email_id)).scalar_one()
    untold = (outbox.c.recipient == email.recipient) & outbox.c.email_id.is_(None)
    connection.execute(update(outbox).where(untold).values(email_id=email_id))


def pending_emails(connection: Connection) -> list[Email]:
    query = select(emails).where(emails.c.delivery == "pending").order_by(emails.c.email_id)
    return [
        Email(row.message_id, row.recipient, row.subject, row.body, row.composed_at)
        for row in connection.execute(query)
    ]


def record_delivery(
    connection: Connection, email: Email, delivery: Delivery, detail: str | None
) -> None:
    connection.execute(
        update(emails)
        .where(emails.c.message_id == email.message_id)
        .values(delivery=delivery, detail=detail, attempted_at=utc_now())
    )
