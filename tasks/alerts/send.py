"""The send step: compose a digest for each recipient, then deliver whatever is pending."""

import logging
from datetime import date, timedelta
from typing import get_args

from sqlalchemy import Connection

from rcawatch.tasks.alerts.delivery import deliver
from rcawatch.tasks.alerts.digest import Composer
from rcawatch.tasks.config.operation import Weekday
from rcawatch.tasks.runtime.run import Run
from rcawatch.tasks.store.outbox import (
    insert_digest,
    last_summaries,
    pending_digests,
    record_delivery,
    untold_notices,
)

logger = logging.getLogger(__name__)


def send_digests(run: Run) -> list[str]:
    """Compose and deliver what is owed. Returns a problem for each digest that did not go."""
    # Committed before anything is sent, so that a retry has the same Message-ID.
    with run.transaction() as connection:
        composer = Composer(run, connection)
        untold, summaries = untold_notices(connection), _summaries_due(run, connection, composer)
        for recipient in {**untold, **summaries}:
            due = summaries.get(recipient)
            digest = composer.compose(recipient, untold.get(recipient, ()), is_weekly=bool(due))
            insert_digest(connection, run.run_id, digest, due)
        pending = pending_digests(connection)

    problems = []
    for attempt in deliver(run.config, pending, run.config.places.reports_folder):
        with run.transaction() as connection:
            record_delivery(connection, attempt.digest, attempt.delivery, attempt.detail)
        recipient = attempt.digest.recipient
        if attempt.has_failed:
            is_retried = attempt.delivery == "pending"
            outlook = "The next run tries again." if is_retried else "It will not be retried."
            problems.append(f"The digest for {recipient} did not go: {attempt.detail}. {outlook}")
        elif attempt.delivery == "saved":
            logger.info("Saved the email as %s", attempt.detail)
        else:
            logger.info("Sent the digest to %s", recipient)
    return problems


def _summaries_due(run: Run, connection: Connection, composer: Composer) -> dict[str, date]:
    """By recipient, the day of a weekly summary that it lacks. A missed run only delays it."""
    if run.config.weekly_summary is None:
        return {}
    weekday = get_args(Weekday).index(run.config.weekly_summary)
    due = run.as_of - timedelta(days=(run.as_of.weekday() - weekday) % 7)
    last = last_summaries(connection)
    return {each: due for each in composer.watched if last.get(each, date.min) < due}
