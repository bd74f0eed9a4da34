"""The report step, and `rcawatch report`: the page of a run, from the database alone."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Connection

from rcawatch.tasks.errors import explain
from rcawatch.tasks.report.writing import Heading, write_page
from rcawatch.tasks.runtime.run import Run
from rcawatch.tasks.store.history import load_histories
from rcawatch.tasks.store.owed import load_owed
from rcawatch.tasks.store.records import RunRow
from rcawatch.tasks.store.views import require_run
from rcawatch.tasks.wording.unreached import describe_unreached

logger = logging.getLogger(__name__)


def write_report(run: Run) -> list[str]:
    """Write the run's page. A problem is returned, since news must go out even without it."""
    path = run.config.places.report_path
    try:
        with run.engine.connect() as connection:
            record = require_run(connection, run.run_id)
            _write(connection, record, path, is_live=True, warning="")
    except Exception as error:
        return [f"The report {path} was not written: {explain(error)}"]
    logger.info("Wrote the report to %s", path)
    return []


@contextmanager
def keeping_report_true(run: Run, problems: list[str]) -> Iterator[None]:
    """Write the page again if what happens within changes which news has reached nobody."""

    def unreached() -> str:
        with run.engine.connect() as connection:
            return describe_unreached(load_owed(connection))

    shown = unreached()
    yield
    if unreached() != shown:
        problems += [each for each in write_report(run) if each not in problems]


def rebuild_report(connection: Connection, run: RunRow, path: Path, *, is_live: bool) -> None:
    """Write the page of any run, with a warning if that run did not end well."""
    warnings = {"ok": "", "failed": f"This run failed in whole or in part: {run['problems']}"}
    unfinished = "This run has not finished, so some series are as an earlier run left them."
    _write(connection, run, path, is_live=is_live, warning=warnings.get(run["outcome"], unfinished))


def _write(connection: Connection, run: RunRow, path: Path, *, is_live: bool, warning: str) -> None:
    heading = Heading(
        run["as_of"],
        f"run {run['run_id']}",
        run["started_at"] if is_live else None,
        warning,
        describe_unreached(load_owed(connection)) if is_live else "",
    )
    write_page(path, heading, load_histories(connection, run))
