"""The daily flow."""

from datetime import date
from pathlib import Path

from prefect import flow

from rcawatch.tasks.config.loading import CONFIG_NAME, load_config
from rcawatch.tasks.prefect_tasks import fetch, monitor, report, send, store
from rcawatch.tasks.run import IncompleteRunError, RunSummary, finish_run, open_run


# Prefect's server stores and shows parameters, so the flow takes the config's path only.
@flow(name="rcawatch-daily", persist_result=False)
def daily(config: str = CONFIG_NAME, as_of: date | None = None) -> RunSummary:
    """Fetch, store, monitor, report and send. If any part failed, raise after doing the rest."""
    with open_run(load_config(Path(config)), as_of) as run:
        fetched = fetch(run)
        failures = store(run, fetched)
        problems = monitor(run, failures)
        problems += report(run)
        problems += send(run)
        summary = finish_run(run, problems)
    if problems:
        raise IncompleteRunError(summary)
    return summary
