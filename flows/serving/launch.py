"""Start the flow from the command line, with Prefect set up to run quietly and offline."""

import logging
import os
import sys
from datetime import date
from functools import cache
from pathlib import Path
from typing import cast

from rcawatch.tasks.alerts.failure import telling_of_failure
from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.errors import RcawatchError, explain
from rcawatch.tasks.runtime.admission import choose_as_of, refuse_second_config
from rcawatch.tasks.runtime.run import IncompleteRunError, RunResult
from rcawatch.tasks.store.database import open_existing

logger = logging.getLogger(__name__)

# Each gives way to a variable that the user has set.
_OFFLINE = {
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "DO_NOT_TRACK": "1",
    # Prefect's server logs harmless tracebacks as it stops.
    "PREFECT_SERVER_LOGGING_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
}
_FOR_ONE_RUN = {
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",
    # Prefect allows 20 s, and a first start on two cores can take nearly that.
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
    # Prefect would repeat each of our messages. A real server still receives the run's full log.
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
}


def launch_daily(config_path: Path, as_of: date | None) -> RunResult:
    if sys.stderr.isatty():
        # Whoever is at the terminal sees a slip in the config, so nobody else need be told.
        load_config(config_path)
    with telling_of_failure(config_path, as_of):
        # The flow checks these too, but a mistake should not have to wait for Prefect to start.
        config = load_config(config_path)
        with open_existing(config.places.database_url) as connection:
            choose_as_of(connection, config, as_of)
            if connection:
                refuse_second_config(connection, config)
        start_prefect()
    from rcawatch.flows.daily import daily

    try:
        return cast(RunResult, daily(str(config_path.absolute()), as_of))
    except IncompleteRunError as error:
        return error.result


def configure_prefect(more: dict[str, str]) -> None:
    """Set Prefect's defaults. Call before it is imported, which is when it reads them."""
    for name, value in (_OFFLINE | more).items():
        os.environ.setdefault(name, value)


@cache
def start_prefect() -> None:
    configure_prefect(_FOR_ONE_RUN)
    from prefect.settings import get_current_settings

    if get_current_settings().api.url is None:
        logger.info("Starting a temporary Prefect server, which takes about 15 seconds")
    greet_prefect()


def greet_prefect() -> None:
    from prefect import get_client
    from prefect.settings import get_current_settings

    try:
        with get_client(sync_client=True) as client:
            client.hello().raise_for_status()
    except Exception as error:
        if get_current_settings().api.url is not None:
            problem = "The Prefect server at PREFECT_API_URL does not answer"
            fix = "Start it, or unset PREFECT_API_URL to use a local one."
        else:
            problem = "The temporary Prefect server did not start"
            fix = "Set PREFECT_HOME to an empty folder that you can write to, and run again."
        raise RcawatchError(f"{problem} ({explain(error)}). {fix}") from None
