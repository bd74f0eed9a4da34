"""Say that a digest is late, when it goes on a later day than it was written."""

import re
from dataclasses import replace
from datetime import date
from email import message_from_bytes, policy

from rcawatch.tasks.config.contacts import is_address
from rcawatch.tasks.store.outbox import Digest
from rcawatch.tasks.support.text import count_of

SUBJECT_PREFIX = "[rcawatch] "
_STYLE = "margin:0;padding:12px 16px;background:#fff3cd;font:15px sans-serif"


def marked_if_late(digest: Digest, written_on: date, today: date) -> Digest:
    """It keeps its Message-ID."""
    if written_on >= today:
        return digest
    note = (
        f"This is {count_of((today - written_on).days, 'day')} late, as it could not be delivered. "
        f"It says how things stood on {written_on}."
    )
    subject = digest.subject.replace(
        SUBJECT_PREFIX, f"{SUBJECT_PREFIX}Late, from {written_on}: ", 1
    )
    if not is_address(digest.recipient):
        return replace(digest, subject=subject, content=f"{note}\n".encode() + digest.content)
    body = message_from_bytes(digest.content, policy=policy.SMTP)
    for part in body.walk():
        if part.get_content_maintype() == "text":
            subtype, text = part.get_content_subtype(), part.get_content()
            if subtype == "html":
                text = re.sub("<body[^>]*>", rf'\g<0><p style="{_STYLE}">{note}</p>', text, count=1)
            else:
                text = f"{note}\n\n{text}"
            part.set_content(text, subtype=subtype, cte="quoted-printable")
    return replace(digest, subject=subject, content=body.as_bytes())
