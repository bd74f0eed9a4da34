"""Gather one recipient's notices into one email."""

import textwrap
from collections.abc import Sequence
from datetime import UTC
from email.message import EmailMessage
from email.utils import format_datetime, make_msgid, parseaddr

from rcawatch.tasks.run import Run
from rcawatch.tasks.store.outbox import Email, Notice, Topic
from rcawatch.tasks.store.tables import utc_now
from rcawatch.tasks.text import count_of

# In order of urgency.
_HEADINGS: dict[Topic, str] = {
    "alarm": "NEW ALARMS",
    "status": "NOT BEING WATCHED (you are told once; silence from these is not an all clear)",
    "history": "HISTORY OF NEWLY LOADED SERIES",
}
_LINE_WIDTH = 76


def compose_digest(
    run: Run, recipient: str, notices: Sequence[Notice], credits: Sequence[str]
) -> Email:
    by_topic = {topic: [each for each in notices if each.topic == topic] for topic in _HEADINGS}
    by_topic = {topic: own for topic, own in by_topic.items() if own}
    paragraphs = [f"rcawatch, as of {run.as_of}"]
    for topic, own in by_topic.items():
        paragraphs += [_HEADINGS[topic], *map(_paragraph, own)]
    paragraphs.append(f"Charts and the status of every series:\n{run.config.report_path}")
    paragraphs += [textwrap.fill(credit, _LINE_WIDTH) for credit in credits]

    domain = parseaddr(run.config.sender)[1].rpartition("@")[2]
    return Email(
        message_id=make_msgid(domain=domain),
        recipient=recipient,
        subject="[rcawatch] " + "; ".join(_summary(topic, own) for topic, own in by_topic.items()),
        body="\n\n".join(paragraphs) + "\n",
        composed_at=utc_now(),
    )


def as_message(email: Email, sender: str) -> EmailMessage:
    """Built from stored fields alone, so that a retry is the same message."""
    message = EmailMessage()
    message["From"] = sender
    message["To"] = email.recipient
    # The parser would decode "=?...?=" in a series' name, which could smuggle in a line break.
    message["Subject"] = email.subject.replace("=?", "= ?")
    message["Date"] = format_datetime(email.composed_at.replace(tzinfo=UTC))
    message["Message-ID"] = email.message_id
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(email.body, cte=None if email.body.isascii() else "quoted-printable")
    return message


def _summary(topic: Topic, notices: Sequence[Notice]) -> str:
    if len(notices) == 1:
        return notices[0].headline
    if topic == "alarm":
        return count_of(len(notices), "new alarm")
    series = count_of(len(notices), "series")
    return f"{series} not being watched" if topic == "status" else f"history of {series}"


def _paragraph(notice: Notice) -> str:
    lines = [
        line
        for part in notice.detail.splitlines()
        for line in textwrap.wrap(
            part, _LINE_WIDTH - 2, break_long_words=False, break_on_hyphens=False
        )
    ]
    return "\n  ".join([notice.headline, *lines])
