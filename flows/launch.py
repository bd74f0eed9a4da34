"""Start the flow from the command line, with Prefect set up to run quietly and offline."""

import logging
import os
from datetime import date
from functools import cache
from pathlib import Path

from rcawatch.tasks.config.loading import database_url, load_config
from rcawatch.tasks.errors import RcawatchError, explain
from rcawatch.tasks.run import IncompleteRunError, RunSummary
from rcawatch.tasks.store.database import open_for_reading
from rcawatch.tasks.store.runs import check_as_of

logger = logging.getLogger(__name__)

# Each gives way to a variable that the user has set.
_PREFECT_DEFAULTS = {
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",
    # Prefect allows 20 s, and a first start on two cores can take nearly that.
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "DO_NOT_TRACK": "1",
    # The temporary server logs harmless tracebacks as it stops, and Prefect would repeat each
    # of our errors with one. A real server still receives the run's full log.
    "PREFECT_SERVER_LOGGING_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
}


def launch_daily(config_path: Path, as_of: date | None) -> RunSummary:
    # The flow checks these too, but a mistake should not have to wait for Prefect to start.
    with open_for_reading(database_url(load_config(config_path))) as connection:
        check_as_of(connection, as_of or date.today())

    _start_prefect()
    from rcawatch.flows.daily import daily

    try:
        return daily(str(config_path.absolute()), as_of)
    except IncompleteRunError as error:
        return error.summary


@cache
def _start_prefect() -> None:
    # Prefect reads its settings as it is imported.
    for name, value in _PREFECT_DEFAULTS.items():
        os.environ.setdefault(name, value)
    from prefect import get_client
    from prefect.settings import get_current_settings

    uses_own_server = get_current_settings().api.url is not None
    if not uses_own_server:
        logger.info("Starting a temporary Prefect server, which takes about 15 seconds")
    try:
        with get_client(sync_client=True) as client:
            client.hello()
    except Exception as error:
        if uses_own_server:
            problem = "The Prefect server at PREFECT_API_URL does not answer"
            fix = "Start it, or unset PREFECT_API_URL to use a temporary one."
        else:
            problem = "The temporary Prefect server did not start"
            fix = "Set PREFECT_HOME to an empty folder that you can write to, and run again."
        raise RcawatchError(f"{problem} ({explain(error)}). {fix}") from None
