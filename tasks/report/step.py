"""The report step, and `rcawatch report`: the page of a run, from the database alone."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path

from sqlalchemy import Connection

from rcawatch.tasks.errors import explain
from rcawatch.tasks.report.overview import FRESH_HISTORY
from rcawatch.tasks.report.parts import SERIES_IN_A_PART, Folder, label_of_past
from rcawatch.tasks.report.sparklines import RECENT_VALUES
from rcawatch.tasks.report.writing import Heading, write_page
from rcawatch.tasks.runtime.progress import logging_progress
from rcawatch.tasks.runtime.run import Run
from rcawatch.tasks.store.history import Histories
from rcawatch.tasks.store.owed import load_tried
from rcawatch.tasks.store.recent import mark_of_run
from rcawatch.tasks.store.records import RunRow
from rcawatch.tasks.store.views import require_run
from rcawatch.tasks.wording.unreached import describe_unreached

logger = logging.getLogger(__name__)

# What has changed grows by the day, so after this long the whole is written afresh.
_KEPT = timedelta(days=28)


def write_report(run: Run) -> list[str]:
    """Write the run's page. A problem is returned, since news must go out even without it."""
    path = run.config.places.report_path
    try:
        with run.engine.connect() as connection:
            record = require_run(connection, run.run_id)
            _update(connection, record, path)
    except Exception as error:
        return [f"The report {path} was not written: {explain(error)}"]
    logger.info("Wrote the report to %s", path)
    return []


@contextmanager
def keeping_report_true(run: Run, problems: list[str]) -> Iterator[None]:
    """Write the page again if what happens within changes which news has reached nobody."""

    def unreached() -> str:
        with run.engine.connect() as connection:
            return describe_unreached(load_tried(connection))

    shown = unreached()
    yield
    if unreached() != shown:
        problems += [each for each in write_report(run) if each not in problems]


def rebuild_report(connection: Connection, run: RunRow, path: Path, *, is_live: bool) -> None:
    """Write the page of any run, with a warning if that run did not end well."""
    warnings = {"ok": "", "failed": f"This run failed in whole or in part: {run['problems']}"}
    unfinished = "This run has not finished, so some series are as an earlier run left them."
    warning = warnings.get(run["outcome"], unfinished)
    heading = _heading(connection, run, is_live=is_live, warning=warning)
    write_page(path, heading, Histories(connection, run).whole())


def _update(connection: Connection, run: RunRow, path: Path) -> None:
    """Write the newest run's page. Of many series' data, only what has changed is written."""
    heading, histories = _heading(connection, run, is_live=True), Histories(connection, run)
    if (count := len(histories.names)) <= SERIES_IN_A_PART:
        write_page(path, heading, histories.whole())
        return
    folder, kept_from = Folder.beside(path), max(run["as_of"], date.min + _KEPT) - _KEPT
    for since in [*sorted(folder.past_runs(), reverse=True), run["run_id"]]:
        mark = mark_of_run(connection, since, kept_from)
        past = label_of_past(since, mark or "", histories.names)
        if mark and folder.has(past, count):
            break
    else:
        folder.write(past, logging_progress(histories.whole(), count, "The report", "series"))
    fresh_from = max(run["as_of"], date.min + FRESH_HISTORY) - FRESH_HISTORY
    write_page(path, heading, histories.since(since, fresh_from, RECENT_VALUES), past)


def _heading(connection: Connection, run: RunRow, *, is_live: bool, warning: str = "") -> Heading:
    return Heading(
        run["as_of"],
        f"run {run['run_id']}",
        run["started_at"] if is_live else None,
        warning,
        describe_unreached(load_tried(connection)) if is_live else "",
    )
