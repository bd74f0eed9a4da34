"""Bring the outbox into line with the config as it now stands, and with what is still unwatched."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import cast

from sqlalchemy import Connection

from rcawatch.tasks.config.contacts import recipient_key
from rcawatch.tasks.runtime.run import Run
from rcawatch.tasks.store.outbox import Notice, Topic, queue_notices
from rcawatch.tasks.store.owed import (
    cancel_digests,
    last_troubles_told,
    load_owed,
    readdress,
    undelivered_recipients,
)
from rcawatch.tasks.store.records import NEEDS_ATTENTION, StoredStanding

# News that somebody has is no longer passed to a new recipient once it is this old.
_PASSED_ON_FOR = timedelta(days=30)
_REMINDED_AFTER = timedelta(days=7)

Watched = Mapping[str, Sequence[StoredStanding]]


def follow_config(run: Run, connection: Connection, watched: Watched) -> None:
    """Owe the news that has not gone to its series' present recipients, and to no former one."""
    present = set(map(recipient_key, run.config.all_recipients))
    by_series: dict[int, list[str]] = {}
    for recipient, standings in watched.items():
        for each in standings:
            by_series.setdefault(each["series_id"], []).append(recipient)

    for piece in load_owed(connection):
        is_withdrawal = piece.notice.topic == "withdrawal"
        dropped = {key for key, to in piece.waiting.items() if recipient_key(to) not in present}
        if is_withdrawal:
            # It concerns only those who had the news. One who has left gets one try.
            added, dropped = [], dropped if piece.was_tried else set()
        else:
            # A series that has left the config has no recipients, but its news must reach one.
            is_orphan = dropped == set(piece.waiting) and not piece.has_reached_somebody
            wanted = by_series.get(piece.notice.series_id, run.config.recipients * is_orphan)
            known = set() if is_orphan else set(map(recipient_key, piece.audience))
            is_old = piece.has_reached_somebody and run.as_of - piece.queued_on > _PASSED_ON_FOR
            added = [to for to in wanted if recipient_key(to) not in known and not is_old]
        if added or dropped:
            readdress(connection, piece, added, dropped)
    former = [to for to in undelivered_recipients(connection) if recipient_key(to) not in present]
    cancel_digests(connection, former)


def remind_of_unwatched(run: Run, connection: Connection, watched: Watched) -> None:
    """Tell each recipient once a week of all its series that are still not being watched."""
    if not any(each["status"] in NEEDS_ATTENTION for own in watched.values() for each in own):
        return
    told = last_troubles_told(connection, run.as_of - _REMINDED_AFTER + timedelta(days=1))
    notices = []
    for recipient, standings in watched.items():
        unwatched = [each for each in standings if each["status"] in NEEDS_ATTENTION]
        own = told[recipient]
        if any(each["series_id"] not in own for each in unwatched):
            notices += [
                Notice(
                    recipient,
                    cast(Topic, each["status"]),
                    each["series_id"],
                    detail=each["reason"],
                    audience=tuple(watched),
                )
                for each in unwatched
                if own.get(each["series_id"], date.min) < run.as_of
            ]
    queue_notices(connection, run.as_of, notices)
