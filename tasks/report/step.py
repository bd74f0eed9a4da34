"""The report step, and `rcawatch report`: the page of a run, from the database alone."""

import logging
from pathlib import Path
from typing import cast

from sqlalchemy import Connection

from rcawatch.tasks.errors import explain
from rcawatch.tasks.report.writing import Heading, write_page
from rcawatch.tasks.runtime.run import Run
from rcawatch.tasks.store.history import load_histories, load_statuses
from rcawatch.tasks.store.views import Record, read_run

logger = logging.getLogger(__name__)


def write_report(run: Run) -> list[str]:
    """Returns its problem instead of raising it: alarms must go out even without a report."""
    path = run.config.places.report_path
    try:
        with run.engine.connect() as connection:
            record = cast(Record, read_run(connection, run.run_id))
            _write(connection, record, path, is_live=True, warning="")
    except Exception as error:
        return [f"The report {path} was not written: {explain(error)}"]
    logger.info("Wrote the report to %s", path)
    return []


def rebuild_report(connection: Connection, run: Record, path: Path, *, is_live: bool) -> None:
    """`run` is a row of `run_log`."""
    warnings = {"ok": "", "failed": f"This run failed in whole or in part: {run['problems']}"}
    unfinished = "This run has not finished, so some series are as an earlier run left them."
    _write(connection, run, path, is_live=is_live, warning=warnings.get(run["outcome"], unfinished))


def _write(connection: Connection, run: Record, path: Path, *, is_live: bool, warning: str) -> None:
    heading = Heading(
        run["as_of"], f"run {run['run_id']}", run["started_at"] if is_live else None, warning
    )
    statuses = load_statuses(connection, run["run_id"])
    write_page(path, heading, load_histories(connection, run, statuses))
