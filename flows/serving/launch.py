"""Start the flow from the command line, with Prefect set up to run quietly and offline."""

import atexit
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager
from datetime import date
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

import httpx

from rcawatch.flows.serving.guard import LOOPBACK_NAMES
from rcawatch.flows.serving.local_server import local_server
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
    # Its own temporary server has no password, so ours stands in for it.
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",
    # Prefect allows 20 s, and a first start on two cores can take nearly that.
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
}
_FOR_ONE_RUN = {
    # Prefect would repeat each of our messages. A real server still receives the run's full log.
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
}

# Registered before Prefect is imported, this closes after Prefect has sent its last logs.
_until_exit = ExitStack()
atexit.register(_until_exit.close)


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
    # A proxy cannot reach this machine's loopback, and must not see the server's password.
    exempt = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    if exempt != "*":
        os.environ["no_proxy"] = ",".join(filter(None, (*LOOPBACK_NAMES, exempt)))


@contextmanager
def without_the_users_prefect() -> Iterator[None]:
    """Keep runs from the user's own Prefect server and database. Enter before Prefect is imported.

    Prefect finds them through its variables, its home, and files in the working folder. So paths
    that are used inside must be absolute.
    """
    for name in list(os.environ):
        if name.upper().startswith("PREFECT_"):
            del os.environ[name]
    home = _until_exit.enter_context(TemporaryDirectory(prefix="rcawatch-"))
    os.environ["PREFECT_HOME"] = home
    with chdir(home):
        yield


@cache
def start_prefect() -> None:
    """Make sure of a server for this process's runs: the user's, or else a temporary one."""
    configure_prefect(_FOR_ONE_RUN)
    from prefect.settings import get_current_settings

    if get_current_settings().api.url:
        greet_prefect()
    else:
        logger.info("Starting a temporary Prefect server, which takes about 15 seconds")
        _until_exit.enter_context(local_server(is_temporary=True))


def greet_prefect() -> None:
    """Check that the user's own server answers, and lets us in."""
    from prefect import get_client

    try:
        with get_client(sync_client=True) as client:
            client.hello().raise_for_status()
    except Exception as error:
        if isinstance(error, httpx.HTTPStatusError) and error.response.status_code == 401:
            raise RcawatchError(
                "The Prefect server at PREFECT_API_URL refused the login. Set "
                "PREFECT_API_AUTH_STRING to its password, or PREFECT_API_KEY for Prefect Cloud."
            ) from None
        raise RcawatchError(
            f"The Prefect server at PREFECT_API_URL does not answer ({explain(error)}). "
            "Start it, or unset PREFECT_API_URL to use a local one."
        ) from None
