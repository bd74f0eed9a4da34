"""The report step: one self-contained HTML page, from the database alone."""

import base64
import logging
from collections import Counter
from collections.abc import Sequence
from datetime import timedelta

from jinja2 import Environment, PackageLoader, StrictUndefined
from sqlalchemy import Connection

from rcawatch.tasks.disk import write_atomically
from rcawatch.tasks.errors import explain
from rcawatch.tasks.monitoring.status import NEEDS_ATTENTION
from rcawatch.tasks.report.chart import draw_chart
from rcawatch.tasks.run import Run
from rcawatch.tasks.store.history import load_history
from rcawatch.tasks.store.views import Record, read_alarms, read_credits, read_statuses
from rcawatch.tasks.text import count_of

logger = logging.getLogger(__name__)

# Each run replaces the page, and an alarm must still be on top after a few days' leave.
_NEWS_DAYS = 7


def write_report(run: Run) -> list[str]:
    """Returns its problem instead of raising it: alarms must go out even without a report."""
    path = run.config.report_path
    try:
        with run.engine.connect() as connection:
            page = _render(connection, run)
        write_atomically(path, page.encode())
    except Exception as error:
        return [f"The report {path} was not written: {explain(error)}"]
    logger.info("Wrote the report to %s", path)
    return []


def _render(connection: Connection, run: Run) -> str:
    statuses = read_statuses(connection)
    raised = read_alarms(connection, raised_since=run.as_of - timedelta(days=_NEWS_DAYS - 1))
    news = [alarm for alarm in reversed(raised) if not alarm["backfill"]]
    in_the_news = {alarm["series"] for alarm in news}
    statuses.sort(
        key=lambda row: (row["series"] not in in_the_news, row["status"] not in NEEDS_ATTENTION)
    )

    templates = Environment(
        loader=PackageLoader("rcawatch.tasks.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
    )
    templates.filters.update(count_of=count_of)
    return templates.get_template("page.html").render(
        as_of=run.as_of,
        summary=_summary(news, statuses),
        news=news,
        sections=[_section(connection, status) for status in statuses],
        credits=read_credits(connection),
    )


def _summary(news: Sequence[Record], statuses: Sequence[Record]) -> str:
    counts = Counter(row["status"] for row in statuses)
    watched = counts.pop("monitoring", 0)
    unwatched = ", ".join(f"{count} {status.replace('_', ' ')}" for status, count in counts.items())
    return (
        f"{count_of(len(news), 'new alarm') if news else 'No new alarm'} in {_NEWS_DAYS} days. "
        f"Watching {watched:,} of {count_of(len(statuses), 'series')}"
        + (f"; {unwatched}." if unwatched else ".")
    )


def _section(connection: Connection, status: Record) -> Record:
    history = load_history(connection, status["series"])
    if history is None or history.values.empty:
        return status | {"chart": None, "alarms": []}
    chart = base64.b64encode(draw_chart(history)).decode()
    return status | {"chart": chart, "alarms": history.alarms}
