"""`rcawatch serve`: run the daily flow on the config's schedule until told to stop."""

import asyncio
import logging
import os
import re
import signal
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from rcawatch.flows.serving.launch import configure_prefect, greet_prefect
from rcawatch.flows.serving.local_server import local_server
from rcawatch.flows.serving.password import password_file
from rcawatch.tasks.alerts.failure import telling_of_failure
from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.config.operation import ScheduleConfig
from rcawatch.tasks.errors import RcawatchError
from rcawatch.tasks.store.database import open_existing

logger = logging.getLogger(__name__)

_WATCH_SECONDS = 0.5


def serve_daily(config_path: Path, port: int | None) -> None:
    config = load_config(config_path)
    with open_existing(config.places.database_url):
        pass  # A database that cannot be used should be found now, and not at dawn.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # This keeps the user's own modules from hiding those that a run imports.
    configure_prefect({"PYTHONSAFEPATH": "1"})

    with suppress(KeyboardInterrupt), telling_of_failure(config_path, None), ExitStack() as stack:
        from prefect.settings import get_current_settings

        server = None
        if get_current_settings().api.url:
            greet_prefect()
        else:
            logger.info("Starting a Prefect server, which takes about 15 seconds")
            server = stack.enter_context(local_server(port))
            kept_in = stack.enter_context(password_file(server.password, server.port))
            logger.info("Prefect's UI is at %s and its password is in %s", server.address, kept_in)
        stack.enter_context(_own_temporary_folder())
        asyncio.run(
            _serve(
                config_path.absolute(),
                config.schedule,
                lambda: not server or server.process.poll() is None,
            )
        )
    logger.info("Stopped")


@contextmanager
def _own_temporary_folder() -> Iterator[None]:
    """Prefect's runner makes a folder of a fixed name there, which another user may own."""
    with tempfile.TemporaryDirectory(prefix="rcawatch-") as folder:
        usual, tempfile.tempdir = tempfile.tempdir, folder
        try:
            yield
        finally:
            tempfile.tempdir = usual


async def _serve(config_path: Path, schedule: ScheduleConfig, is_up: Callable[[], bool]) -> None:
    from prefect.runner import Runner
    from prefect.schedules import Cron
    from prefect.types.entrypoint import EntrypointType

    from rcawatch.flows.daily import daily

    # The schedule is left on, so that a run missed while this was down is made up.
    runner = Runner(_deployment_name(config_path), limit=1, pause_on_shutdown=False)
    deployment = await daily.ato_deployment(
        runner.name,
        schedule=Cron(schedule.cron, timezone=schedule.timezone),
        parameters={"config": str(config_path)},
        paused=False,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    await runner.aadd_deployment(deployment)
    logger.info(
        "Serving %s/%s. The next run is at %s. Press Ctrl-C to stop",
        daily.name,
        runner.name,
        f"{schedule.next_run():%Y-%m-%d %H:%M %Z}",
    )
    signal.signal(signal.SIGINT, runner.handle_sigterm)
    serving = asyncio.ensure_future(runner.start())
    while not serving.done():
        if not is_up():
            raise RcawatchError("The Prefect server has died. Start `rcawatch serve` again.")
        await asyncio.wait([serving], timeout=_WATCH_SECONDS)
    serving.result()


def _deployment_name(config_path: Path) -> str:
    """A name for this config alone, so that several can share a server."""
    folder = re.sub(r"[^A-Za-z0-9]+", "-", config_path.parent.name).strip("-") or "config"
    return f"{folder}-{zlib.crc32(os.fsencode(config_path)):08x}"
