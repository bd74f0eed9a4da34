"""One run at a time in a database. The system frees either kind of lock when its holder dies."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout
from sqlalchemy import Connection, Engine
from sqlalchemy.exc import DBAPIError

from rcawatch.tasks.errors import RcawatchError

logger = logging.getLogger(__name__)

_PATIENCE_MINUTES = 30
_POLL_SECONDS = 0.2
_ADVISORY_KEY = int.from_bytes(b"rcawatch")
# The lock's transaction idles for as long as the run. Older servers lack the second setting.
_LIFT_TIME_LIMITS = """
    SELECT set_config(name, '0', true) FROM pg_settings
    WHERE name IN ('idle_in_transaction_session_timeout', 'transaction_timeout')
"""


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
    # A stricter isolation would keep a snapshot for the whole run, and so hold back VACUUM.
    with engine.connect().execution_options(isolation_level="READ COMMITTED") as connection:
        _wait_for(lambda: _try_advisory_lock(connection))
        try:
            yield
        finally:
            # If the connection has broken meanwhile, the lock is free already.
            with suppress(DBAPIError):
                connection.rollback()


def _try_advisory_lock(connection: Connection) -> bool:
    """Take the lock in a transaction that is left open.

    A session's lock would not do: between transactions, a pooler lends the session to others.
    """
    connection.exec_driver_sql(_LIFT_TIME_LIMITS)
    # With the key as a parameter, the statement's snapshot would outlive it.
    if connection.exec_driver_sql(f"SELECT pg_try_advisory_xact_lock({_ADVISORY_KEY})").scalar():
        return True
    connection.rollback()
    return False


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
