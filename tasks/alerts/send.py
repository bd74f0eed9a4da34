"""The send step: compose a digest for each recipient, then deliver whatever is pending."""

import logging
import zlib
from email import policy

from rcawatch.tasks.alerts.digest import as_message, compose_digest
from rcawatch.tasks.alerts.smtp import RefusedError, ServerUnavailableError, smtp_session, submit
from rcawatch.tasks.config.email import FILE_RECIPIENT
from rcawatch.tasks.disk import write_atomically
from rcawatch.tasks.errors import explain
from rcawatch.tasks.run import Run
from rcawatch.tasks.store.outbox import (
    Delivery,
    Email,
    insert_email,
    pending_emails,
    record_delivery,
    untold_notices,
)
from rcawatch.tasks.store.views import read_credits

logger = logging.getLogger(__name__)


def send_emails(run: Run) -> list[str]:
    """Returns a problem for each email that did not go."""
    # Committed before anything is sent, so that a retry has the same Message-ID.
    with run.engine.begin() as connection:
        credits = read_credits(connection)
        for recipient, notices in untold_notices(connection).items():
            insert_email(connection, run.run_id, compose_digest(run, recipient, notices, credits))
        pending = pending_emails(connection)

    problems = []
    for position, email in enumerate(pending):
        try:
            _deliver(run, email)
        except ServerUnavailableError as error:
            # The rest would each wait out the same time limit.
            problems += [_undelivered(run, each, "pending", error) for each in pending[position:]]
            break
        except RefusedError as error:
            delivery: Delivery = "rejected" if error.is_permanent else "pending"
            problems.append(_undelivered(run, email, delivery, error))
        except OSError as error:
            problems.append(_undelivered(run, email, "pending", error))
    return problems


def _deliver(run: Run, email: Email) -> None:
    message = as_message(email, run.config.sender)
    if run.config.email is None or email.recipient == FILE_RECIPIENT:
        # Named from stored fields, so that a retry overwrites the file instead of adding one.
        checksum = zlib.crc32(email.message_id.encode())
        name = f"email-{email.composed_at:%Y%m%d-%H%M%S}-{checksum:08x}.eml"
        path = run.config.reports_folder / name
        write_atomically(path, message.as_bytes(policy=policy.SMTP))
        _record(run, email, "saved", str(path))
        logger.info("Saved the email as %s", path)
        return
    with smtp_session(run.config.email) as session:
        submit(session, message)
        _record(run, email, "sent", None)
    logger.info("Emailed %s", email.recipient)


def _undelivered(run: Run, email: Email, delivery: Delivery, error: Exception) -> str:
    cause = explain(error).rstrip(".")
    _record(run, email, delivery, cause)
    outlook = "The next run tries again." if delivery == "pending" else "It will not be retried."
    return f"The email to {email.recipient} did not go: {cause}. {outlook}"


def _record(run: Run, email: Email, delivery: Delivery, detail: str | None) -> None:
    with run.engine.begin() as connection:
        record_delivery(connection, email, delivery, detail)
