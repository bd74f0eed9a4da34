"""The send step: compose a digest for each recipient, then deliver whatever is pending."""

import logging
from collections.abc import Iterator
from datetime import date, timedelta
from typing import get_args

from sqlalchemy import Connection

from rcawatch.tasks.alerts.delivery import Attempt, deliver
from rcawatch.tasks.alerts.digest import Composer
from rcawatch.tasks.alerts.late import marked_if_late
from rcawatch.tasks.alerts.owing import follow_config, remind_of_unwatched
from rcawatch.tasks.config.operation import Weekday
from rcawatch.tasks.runtime.run import Run
from rcawatch.tasks.store.outbox import (
    insert_digest,
    last_summaries,
    pending_digests,
    record_delivery,
    untold_notices,
)
from rcawatch.tasks.store.owed import load_tried, retry_rejected
from rcawatch.tasks.store.runs import untold_kills
from rcawatch.tasks.wording.unreached import describe_unreached

logger = logging.getLogger(__name__)


def send_digests(run: Run) -> list[str]:
    """Compose and deliver what is owed. Returns a problem for each digest that did not go."""
    # Committed before anything is sent, so that a retry has the same Message-ID.
    with run.transaction() as connection:
        composer = Composer(run, connection)
        follow_config(run, connection, composer.watched)
        remind_of_unwatched(run, connection, composer.watched)
        summaries = _summaries_due(run, connection, composer)
        kills = untold_kills(connection, run.config.recipients)
        _compose(run, connection, composer, summaries, kills)
    problems = [_describe(each) for each in _deliver_pending(run) if each.has_failed]
    with run.engine.connect() as connection:
        return problems or [*filter(None, [describe_unreached(load_tried(connection))])]


def resend_digests(run: Run) -> list[Attempt]:
    """Try again all that has not gone, the rejected too, and add no news."""
    with run.transaction() as connection:
        composer = Composer(run, connection)
        follow_config(run, connection, composer.watched)
        retry_rejected(connection)
        _compose(run, connection, composer, {}, {})
    return list(_deliver_pending(run))


def _compose(
    run: Run,
    connection: Connection,
    composer: Composer,
    summaries: dict[str, date],
    kills: dict[str, date],
) -> None:
    untold = untold_notices(connection)
    for recipient in {**untold, **summaries, **kills}:
        due, notices = summaries.get(recipient), untold.get(recipient, ())
        digest = composer.compose(
            recipient, notices, is_weekly=bool(due), killed_on=kills.get(recipient)
        )
        insert_digest(connection, run.run_id, digest, due)


def _deliver_pending(run: Run) -> Iterator[Attempt]:
    with run.engine.connect() as connection:
        pending = [
            marked_if_late(each, day, run.as_of) for each, day in pending_digests(connection)
        ]
    for attempt in deliver(run.config, pending, run.config.places.reports_folder):
        with run.transaction() as connection:
            record_delivery(connection, attempt.digest, attempt.delivery, attempt.detail)
        if attempt.delivery == "saved":
            logger.info("Saved the email as %s", attempt.detail)
        elif attempt.delivery == "sent":
            logger.info("Sent the digest to %s", attempt.digest.recipient)
        yield attempt


def _describe(attempt: Attempt) -> str:
    outlook = "The next run tries again."
    if attempt.delivery == "rejected":
        outlook = "Correct the address in the config, or mend it and run `rcawatch resend`."
    return f"The digest for {attempt.digest.recipient} did not go: {attempt.detail}. {outlook}"


def _summaries_due(run: Run, connection: Connection, composer: Composer) -> dict[str, date]:
    """By recipient, the day of a weekly summary that it lacks. A missed run only delays it."""
    if run.config.weekly_summary is None:
        return {}
    weekday = get_args(Weekday).index(run.config.weekly_summary)
    due = run.as_of - timedelta(days=(run.as_of.weekday() - weekday) % 7)
    last = last_summaries(connection)
    return {each: due for each in composer.watched if last.get(each, date.min) < due}
