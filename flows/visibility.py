"""What passes between a run and Prefect: its schedule, its log, its summary and its crash."""

import logging
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, cast

from prefect import Flow, State, get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.client.schemas import FlowRun
from prefect.runtime import flow_run

from rcawatch.tasks.alerts.failure import tell_of_failure
from rcawatch.tasks.config.places import CONFIG_NAME
from rcawatch.tasks.runtime.run import Run
from rcawatch.tasks.store.views import read_alarms, read_statuses, require_run
from rcawatch.tasks.support.text import count_of, describe_watch, one_line
from rcawatch.tasks.wording.attention import urgency
from rcawatch.tasks.wording.headline import describe_trend, headline

_MOST_LISTED = 50


def due_at() -> datetime | None:
    """When the schedule meant this run to start, in UTC. None if someone started it."""
    if "auto-scheduled" not in flow_run.tags:
        return None
    return cast(datetime, flow_run.scheduled_start_time).astimezone(UTC).replace(tzinfo=None)


class _RunLogHandler(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._run_logger = get_run_logger()

    def emit(self, record: logging.LogRecord) -> None:
        self._run_logger.log(record.levelno, "%s", one_line(record.getMessage()))


@contextmanager
def logging_to_prefect() -> Iterator[None]:
    own, handler = logging.getLogger("rcawatch"), _RunLogHandler()
    own.propagate = False
    own.setLevel(logging.INFO)
    own.addHandler(handler)
    try:
        yield
    finally:
        own.removeHandler(handler)


def publish_summary(run: Run) -> None:
    with run.engine.connect() as connection:
        record = require_run(connection, run.run_id)
        news = read_alarms(connection, run_id=run.run_id, with_backfill=False)
        statuses = sorted(read_statuses(connection), key=urgency)
    watch = describe_watch(Counter(row["status"] for row in statuses))
    stored = count_of(record["new_observations"], "new or revised value")
    rising = [row for row in statuses if row["trend"] == "rising"]
    alarmed = {alarm["series"] for alarm in news} - {row["series"] for row in rising}
    lines = [
        f"# {_as_text(headline(statuses, len(alarmed)))}",
        f"{count_of(len(news), 'new alarm')} as of {run.as_of}. {watch} "
        f"Run {run.run_id} stored {stored}.",
        *(
            f"- {_as_text(row['series'])}: {describe_trend(row)} ({row['pace_interval']}); "
            f"{row['height']}."
            for row in rising[:_MOST_LISTED]
        ),
        *(
            f"- {_as_text(alarm['series'])}: {alarm['direction']} alarm. {alarm['explanation']}"
            for alarm in news[:_MOST_LISTED]
        ),
        *(
            f"- **Problem:** {_as_text(problem)}"
            for problem in (record["problems"] or "").splitlines()[:_MOST_LISTED]
        ),
    ]
    # The run's work is done, and Prefect's server being away must not turn it into a failure.
    with suppress(Exception):
        create_markdown_artifact("\n\n".join(lines), "rcawatch-summary", "The run in brief")


def tell_of_crash(flow: Flow[..., Any], flow_run: FlowRun, state: State[Any]) -> None:
    """Whatever started the run calls this if its process dies, as for want of memory."""
    # An interrupt is somebody's own doing.
    if not (state.message or "").startswith("Execution was aborted"):
        config = Path(flow_run.parameters.get("config", CONFIG_NAME))
        tell_of_failure(config, f"Its process was killed or could not start. {state.message}")


def _as_text(text: str) -> str:
    """Escape text, so that Markdown shows it as it is."""
    return re.sub(r"[^\w\s,./-]|_", lambda mark: f"&#{ord(mark[0])};", one_line(text))
