"""Deliver a digest by whichever way its recipient takes: SMTP, a file, or a channel."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC
from email import message_from_bytes, policy
from email.message import EmailMessage
from email.utils import format_datetime
from pathlib import Path

from rcawatch.tasks.alerts.channel import post
from rcawatch.tasks.alerts.smtp import ServerUnavailableError, smtp_session, submit
from rcawatch.tasks.config.contacts import FILE_RECIPIENT, Contacts, is_address
from rcawatch.tasks.errors import RefusedError, explain
from rcawatch.tasks.store.outbox import Delivery, Digest
from rcawatch.tasks.support.disk import write_atomically

_LONGEST_LINE = 998


@dataclass(frozen=True)
class Attempt:
    """What came of one try at delivering a digest.

    `detail` is the file that it was saved as, or why it did not go.
    """

    digest: Digest
    delivery: Delivery
    detail: str | None = None

    @property
    def has_failed(self) -> bool:
        return self.delivery in ("pending", "rejected")


def deliver(contacts: Contacts, digests: Sequence[Digest], folder: Path) -> Iterator[Attempt]:
    """Send, save or post these digests.

    Each attempt is yielded as soon as its outcome is known, so that it can be recorded.
    """
    outage: ServerUnavailableError | None = None
    for digest in digests:
        try:
            if not is_address(digest.recipient):
                yield _post(contacts, digest)
            elif contacts.email is None or digest.recipient == FILE_RECIPIENT:
                yield _save(contacts, digest, folder)
            elif outage:
                # Each would wait out the same time limit.
                raise outage
            else:
                with smtp_session(contacts.email) as session:
                    submit(session, _as_message(digest, contacts.sender))
                    yield Attempt(digest, "sent")
        except Exception as error:  # One recipient never stops the others.
            outage = error if isinstance(error, ServerUnavailableError) else outage
            is_final = isinstance(error, RefusedError) and error.is_permanent
            yield Attempt(digest, "rejected" if is_final else "pending", explain(error).rstrip("."))


def _post(contacts: Contacts, digest: Digest) -> Attempt:
    for channel in contacts.channels:
        if channel.name == digest.recipient:
            post(channel, digest.subject, digest.content.decode())
            return Attempt(digest, "sent")
    raise RefusedError("the channel has left the config", is_permanent=True)


def _save(contacts: Contacts, digest: Digest, folder: Path) -> Attempt:
    # Named from stored fields, so that a retry overwrites the file instead of adding one.
    checksum = zlib.crc32(digest.message_id.encode())
    path = folder / f"email-{digest.composed_at:%Y%m%d-%H%M%S}-{checksum:08x}.eml"
    write_atomically(path, _as_message(digest, contacts.sender).as_bytes())
    return Attempt(digest, "saved", str(path))


def _as_message(digest: Digest, sender: str) -> EmailMessage:
    """The digest as an email, built from stored fields so that a retry is the same message."""
    # Python may fold a plain subject before its first word, and filters then miss the prefix.
    width = _LONGEST_LINE if digest.subject.isascii() else policy.SMTP.max_line_length
    message = message_from_bytes(digest.content, policy=policy.SMTP.clone(max_line_length=width))
    message["From"] = sender
    message["To"] = digest.recipient
    # The parser would decode "=?...?=" in a series' name, which could smuggle in a line break.
    message["Subject"] = digest.subject.replace("=?", "= ?")
    message["Date"] = format_datetime(digest.composed_at.replace(tzinfo=UTC))
    message["Message-ID"] = digest.message_id
    message["Auto-Submitted"] = "auto-generated"
    message["MIME-Version"] = "1.0"
    return message
