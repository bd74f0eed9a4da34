"""One run at a time in a database. The system frees either kind of lock when its holder dies."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout
from sqlalchemy import Engine, func, select

from rcawatch.tasks.errors import RcawatchError

logger = logging.getLogger(__name__)

_PATIENCE_MINUTES = 30
_POLL_SECONDS = 0.2
_ADVISORY_KEY = int.from_bytes(b"rcawatch")


@contextmanager
def exclusive_run(engine: Engine) -> Iterator[None]:
    if engine.dialect.name == "sqlite":
        lock = FileLock(f"{Path(str(engine.url.database)).resolve()}.lock")
        _wait_for(lambda: _try_file_lock(lock))
        try:
            yield
        finally:
            lock.release()
        return
    with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        _wait_for(lambda: bool(connection.scalar(select(func.pg_try_advisory_lock(_ADVISORY_KEY)))))
        try:
            yield
        finally:
            # Closing the session frees its lock, even if the connection has broken meanwhile.
            connection.invalidate()


def _try_file_lock(lock: FileLock) -> bool:
    try:
        lock.acquire(blocking=False)
    except Timeout:
        return False
    return True


def _wait_for(try_lock: Callable[[], bool]) -> None:
    if try_lock():
        return
    logger.warning("Another run is using the database; waiting for it to finish.")
    deadline = time.monotonic() + 60 * _PATIENCE_MINUTES
    while not try_lock():
        if time.monotonic() > deadline:
            raise RcawatchError(
                f"Another run has held the database for {_PATIENCE_MINUTES} minutes. "
                "Let it finish or stop it, then run again."
            )
        time.sleep(_POLL_SECONDS)
