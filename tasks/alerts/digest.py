"""Compose a recipient's digest: an email in plain text and HTML, or a short text for a channel."""

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from email import policy
from email.message import MIMEPart
from email.utils import make_msgid
from functools import cached_property
from typing import cast

from sqlalchemy import Connection

from rcawatch.tasks.alerts.late import SUBJECT_PREFIX
from rcawatch.tasks.alerts.news import News
from rcawatch.tasks.config.contacts import Contacts, address_of, is_address
from rcawatch.tasks.errors import explain
from rcawatch.tasks.runtime.run import Run
from rcawatch.tasks.store.nowcasts import load_estimates
from rcawatch.tasks.store.observations import load_snapshots
from rcawatch.tasks.store.outbox import Digest, UntoldNotice
from rcawatch.tasks.store.records import StoredStanding
from rcawatch.tasks.store.series import load_standings
from rcawatch.tasks.store.tables import utc_now
from rcawatch.tasks.store.trends import load_trends
from rcawatch.tasks.store.views import read_alarms
from rcawatch.tasks.wording.templates import render

logger = logging.getLogger(__name__)


class Composer:
    """Writes one run's digests. A chart is drawn once, however many recipients get it."""

    def __init__(self, run: Run, connection: Connection) -> None:
        self._run, self._connection = run, connection
        self._charts: dict[int, bytes | None] = {}

    def compose(
        self,
        recipient: str,
        notices: Sequence[UntoldNotice],
        *,
        is_weekly: bool,
        killed_on: date | None,
    ) -> Digest:
        config = self._run.config
        news = News(
            notices,
            self._standings,
            self.watched.get(recipient, ()),
            is_weekly=is_weekly,
            killed_on=killed_on,
        )
        values = {
            "news": news,
            "as_of": self._run.as_of,
            "oldest": min((each.queued_on for each in notices), default=self._run.as_of),
            "report_url": config.report_url,
            "report": config.report_url or config.places.report_path,
        }
        if not is_address(recipient):
            return plain_digest(
                config, recipient, news.subject, render("alerts/chat.txt", **values)
            )
        charts = {
            f"chart-{card.status['series_id']}@rcawatch.invalid": chart
            for card in news.in_full
            if (chart := self._chart(card.status))
        }
        text = render("alerts/email.txt", **values)
        html = render("alerts/email.html", charts=charts, **values)
        return _digest(config, recipient, news.subject, _mime_body(text, html, charts))

    @cached_property
    def _standings(self) -> dict[int, StoredStanding]:
        return load_standings(self._connection)

    @cached_property
    def watched(self) -> Mapping[str, list[StoredStanding]]:
        """By recipient, the series that it is told of."""
        config, watched = self._run.config, defaultdict(list)
        entries = {entry.name: entry for entry in config.series}
        for each in self._standings.values():
            if each["status"] != "retired" and (entry := entries.get(each["entry"] or "")):
                for recipient in config.recipients_of(entry, each["series"]):
                    watched[recipient].append(each)
        return watched

    def _chart(self, status: StoredStanding) -> bytes | None:
        key, run = status["series_id"], self._run
        if key not in self._charts:
            observed = load_snapshots(self._connection, [key])[key].newest
            trends = load_trends(self._connection, [key], run.run_id, run.as_of)[key]
            raised = read_alarms(self._connection, series=status["series"])
            alarms = [each for each in raised if each["support"] == "supported"]
            estimates = load_estimates(self._connection, [key], run.run_id)[key]
            try:
                # Imported here because it takes a second, and most runs have nothing to tell.
                from rcawatch.tasks.alerts.chart import draw_chart

                chart = (
                    draw_chart(observed, status, trends, alarms, estimates)
                    if len(observed) > 1
                    else None
                )
            except Exception as error:  # The news must go even without its chart.
                logger.warning("%s has no chart: %s", status["series"], explain(error))
                chart = None
            self._charts[key] = chart
        return self._charts[key]


def plain_digest(contacts: Contacts, recipient: str, subject: str, text: str) -> Digest:
    content = _mime_body(text, None, {}) if is_address(recipient) else text.encode(errors="replace")
    return _digest(contacts, recipient, subject, content)


def _digest(contacts: Contacts, recipient: str, subject: str, content: bytes) -> Digest:
    message_id = make_msgid(domain=address_of(contacts.sender).rpartition("@")[2])
    return Digest(message_id, recipient, SUBJECT_PREFIX + subject, utc_now(), content)


def _mime_body(text: str, html: str | None, charts: Mapping[str, bytes]) -> bytes:
    """An email's body, in the 7 bits that every server takes. `charts` are by Content-ID."""
    body = MIMEPart()
    body.set_content(text, cte="quoted-printable")
    if html is not None:
        body.add_alternative(html, subtype="html", cte="quoted-printable")
        page = cast(MIMEPart, body.get_body(["html"]))
        for content_id, chart in charts.items():
            page.add_related(chart, "image", "png", cid=f"<{content_id}>", disposition="inline")
    return body.as_bytes(policy=policy.SMTP)
