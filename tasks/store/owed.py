"""The news that some recipient does not have yet."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from sqlalchemy import Connection, delete, func, select, update

from rcawatch.tasks.store.bulk import update_rows
from rcawatch.tasks.store.outbox import Notice, queue_notices
from rcawatch.tasks.store.records import NEEDS_ATTENTION
from rcawatch.tasks.store.tables import digests, outbox, series

_HAS_GONE = digests.c.delivery.in_(("sent", "saved"))
_HAS_NOT_GONE = digests.c.delivery.in_(("pending", "rejected"))
# Notices that agree in these are one piece of news, for different recipients.
_PIECE = outbox.c["topic", "series_id", "alarm_id", "detail", "trend_id", "queued_on"]


@dataclass(eq=False)
class Owed:
    """A piece of news that somebody lacks. `notice` is its copy for one of them.

    `waiting` has the recipient of each notice that has not gone, by its id. `audience` is
    everybody whom it was meant for, or was muted for.
    """

    series: str
    notice: Notice
    queued_on: date
    waiting: dict[int, str] = field(default_factory=dict)
    audience: set[str] = field(default_factory=set)
    was_tried: bool = False
    has_reached_somebody: bool = False


def load_owed(connection: Connection) -> list[Owed]:
    """Oldest first."""
    undelivered = select(digests.c.digest_id).where(_HAS_NOT_GONE)
    is_waiting = outbox.c.digest_id.is_(None) | outbox.c.digest_id.in_(undelivered)
    since = connection.scalar(select(func.min(outbox.c.queued_on)).where(is_waiting))
    if since is None:
        return []
    query = (
        select(
            *_PIECE,
            *outbox.c["notice_id", "recipient", "audience"],
            series.c.name,
            _HAS_GONE.label("has_gone"),
            digests.c.attempted_at,
        )
        .join_from(outbox, series)
        .outerjoin(digests, digests.c.digest_id == outbox.c.digest_id)
        .where(outbox.c.queued_on >= since)
        .order_by(outbox.c.notice_id)
    )
    pieces: dict[tuple[object, ...], Owed] = {}
    for *key, notice_id, recipient, audience, name, has_gone, tried_at in connection.execute(query):
        topic, series_id, alarm_id, detail, trend_id, queued_on = key
        if (piece := pieces.get(tuple(key))) is None:
            notice = Notice(recipient, topic, series_id, alarm_id, detail, trend_id)
            piece = pieces[tuple(key)] = Owed(name, notice, queued_on)
        piece.audience.update((audience or recipient).splitlines())
        if has_gone:
            piece.has_reached_somebody = True
        else:
            piece.waiting[notice_id] = recipient
            piece.was_tried |= tried_at is not None
    return [piece for piece in pieces.values() if piece.waiting]


def load_tried(connection: Connection) -> list[Owed]:
    """The pieces that have been in a digest that failed. Mostly there is none, which is quick."""
    failed = select(digests.c.digest_id).where(~_HAS_GONE, digests.c.attempted_at.is_not(None))
    if connection.scalar(failed.limit(1)) is None:
        return []
    return [piece for piece in load_owed(connection) if piece.was_tried]


def readdress(
    connection: Connection, piece: Owed, added: Sequence[str], dropped: Collection[int]
) -> None:
    """Owe a piece of news to these further recipients, and no longer by these notices."""
    audience = sorted({*piece.audience, *added})
    connection.execute(delete(outbox).where(outbox.c.notice_id.in_(dropped)))
    kept = {key: {"audience": "\n".join(audience)} for key in piece.waiting if key not in dropped}
    update_rows(connection, outbox, kept)
    notices = [replace(piece.notice, recipient=each, audience=audience) for each in added]
    queue_notices(connection, piece.queued_on, notices)


def undelivered_recipients(connection: Connection) -> set[str]:
    return set(connection.scalars(select(digests.c.recipient).where(_HAS_NOT_GONE).distinct()))


def cancel_digests(connection: Connection, recipients: Collection[str]) -> None:
    """Give up what has not gone to these recipients, who have left the config."""
    theirs = _HAS_NOT_GONE & digests.c.recipient.in_(recipients)
    connection.execute(update(digests).where(theirs).values(delivery="cancelled"))


def retry_rejected(connection: Connection) -> None:
    is_rejected = digests.c.delivery == "rejected"
    connection.execute(update(digests).where(is_rejected).values(delivery="pending"))


def last_troubles_told(connection: Connection, since: date) -> dict[str, dict[int, date]]:
    """By recipient and series, the last day since then on which a trouble was told.

    One that is still on its way counts as told today, so that an outage piles up no reminders.
    """
    is_on_its_way = func.coalesce(digests.c.delivery, "pending") == "pending"
    query = (
        select(outbox.c.recipient, outbox.c.series_id, outbox.c.queued_on, is_on_its_way)
        .outerjoin_from(outbox, digests)
        .where(outbox.c.topic.in_(NEEDS_ATTENTION), (outbox.c.queued_on >= since) | is_on_its_way)
        .order_by(outbox.c.notice_id)
    )
    told: dict[str, dict[int, date]] = defaultdict(dict)
    for recipient, series_id, day, is_waiting in connection.execute(query):
        told[recipient][series_id] = date.max if is_waiting else day
    return told
