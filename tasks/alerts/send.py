"""The send step: compose a digest for each recipient, then deliver whatever is pending."""

import logging

from rcawatch.tasks.alerts.delivery import deliver
from rcawatch.tasks.alerts.digest import Composer
from rcawatch.tasks.run import Run
from rcawatch.tasks.store.outbox import (
    insert_digest,
    pending_digests,
    record_delivery,
    untold_notices,
)

logger = logging.getLogger(__name__)


def send_digests(run: Run) -> list[str]:
    """Returns a problem for each that did not go."""
    # Committed before anything is sent, so that a retry has the same Message-ID.
    with run.transaction() as connection:
        composer = Composer(run, connection)
        for recipient, notices in untold_notices(connection).items():
            insert_digest(connection, run.run_id, composer.compose(recipient, notices))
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
