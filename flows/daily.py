"""The daily flow."""

from datetime import date
from pathlib import Path
from typing import Any

from prefect import State, flow
from prefect.states import Completed, Failed

from rcawatch.flows.steps import fetch, monitor, report, send, store
from rcawatch.flows.visibility import due_at, logging_to_prefect, publish_summary, tell_of_crash
from rcawatch.flows.workers import open_workers
from rcawatch.tasks.alerts.failure import telling_of_failure
from rcawatch.tasks.alerts.heartbeat import call_heartbeat
from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.config.places import CONFIG_NAME
from rcawatch.tasks.errors import safe_to_show
from rcawatch.tasks.ingest.editions import batch_editions
from rcawatch.tasks.monitoring.plan import batch_jobs
from rcawatch.tasks.monitoring.step import finish_monitoring
from rcawatch.tasks.report.step import keeping_report_true
from rcawatch.tasks.runtime.batches import rarer_collection
from rcawatch.tasks.runtime.run import (
    IncompleteRunError,
    RunResult,
    SupersededError,
    finish_run,
    open_run,
)


# Prefect's server stores and shows parameters, so the flow takes the config's path only.
@flow(name="rcawatch-daily", persist_result=False, on_crashed=[tell_of_crash])
def daily(config: str = CONFIG_NAME, as_of: date | None = None) -> RunResult | State[Any]:
    """Fetch, store, monitor, report and send. If any part failed, fail after doing the rest."""
    try:
        with logging_to_prefect(), rarer_collection(), telling_of_failure(Path(config), as_of):
            result = _run_steps(Path(config), as_of)
    except SupersededError as error:
        return Completed(name="Skipped", message=str(error))
    except Exception as error:
        # Raised, it would reach Prefect with a traceback, and perhaps with a secret.
        shown = safe_to_show(error)
        return Failed(message=str(shown), data=shown)
    if result.problems:
        return Failed(message=" ".join(result.problems), data=IncompleteRunError(result))
    return result


def _run_steps(config_path: Path, as_of: date | None) -> RunResult:
    with open_run(load_config(config_path), as_of, due_at()) as run:
        fetched = fetch(run)
        with open_workers(run.config) as workers:
            failures = fetched.failures + workers.map(store, batch_editions(run, fetched))
            del fetched
            failed = workers.map(monitor, batch_jobs(run, failures))
        problems = workers.problems + finish_monitoring(run, failed)
        problems += report(run)
        with keeping_report_true(run, problems):
            problems += send(run)
        result = finish_run(run, problems)
        publish_summary(run)
    if not problems:
        call_heartbeat(run.config)
    return result
