"""Open an SQLite file so that its owner can write it while colleagues only read it.

The file has a write-ahead log, so that an open SQL client cannot block a run. SQLite reads such a
file only if the log's two files exist or can be made, and it removes them on closing.
"""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from pathlib import Path

from sqlalchemy import URL, Engine, create_engine, event

from rcawatch.tasks.errors import RcawatchError, UsageError

_BUSY_SECONDS = 300
# The first with RETURNING.
_LOWEST_VERSION = (3, 35)


def require_recent_sqlite() -> None:
    if sqlite3.sqlite_version_info < _LOWEST_VERSION:
        raise UsageError(
            f"This Python has SQLite {sqlite3.sqlite_version}, and rcawatch needs "
            f"{'.'.join(map(str, _LOWEST_VERSION))} or later. Use a Python that brings its own, "
            "such as conda-forge's or uv's, or PostgreSQL."
        )


def is_read_only(path: Path) -> bool:
    """Whether the file exists, and this user may not write to it or beside it."""
    path = path.resolve()
    return path.exists() and not all(os.access(each, os.W_OK) for each in (path, path.parent))


def open_sqlite(url: URL, path: Path) -> AbstractContextManager[Engine]:
    path = path.resolve()
    if not is_read_only(path):
        return _leaving_the_log(url, path)
    if all(each.exists() for each in _log_files(path)):
        return _engine(url)
    return _without_the_log(url, path)


@contextmanager
def _engine(url: URL) -> Iterator[Engine]:
    engine = create_engine(url, connect_args={"timeout": _BUSY_SECONDS})
    event.listen(engine, "connect", _prepare)
    event.listen(engine, "begin", lambda connection: connection.exec_driver_sql("BEGIN"))
    try:
        yield engine
    finally:
        engine.dispose()


def _prepare(connection: sqlite3.Connection, _record: object) -> None:
    # The driver's own transactions leave out DDL, so a killed migration would be half applied.
    connection.isolation_level = None
    connection.execute("PRAGMA foreign_keys = ON")


@contextmanager
def _leaving_the_log(url: URL, path: Path) -> Iterator[Engine]:
    """For the owner, who leaves the log's files behind for those who cannot make them."""
    try:
        with _engine(url) as engine:
            yield engine
    finally:
        # This is a courtesy to readers, so its failure is not the command's.
        with suppress(sqlite3.Error, OSError):
            # A read-only connection makes the files, and cannot remove them.
            with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as reader:
                reader.execute("PRAGMA schema_version")
            # SQLite gives them the file's permissions, but not its group.
            group = path.stat().st_gid
            for each in _log_files(path):
                if each.stat().st_gid != group:
                    os.chown(each, -1, group)


@contextmanager
def _without_the_log(url: URL, path: Path) -> Iterator[Engine]:
    """For a reader, after another program has removed the log. This takes no locks."""
    log, _index = _log_files(path)
    with suppress(FileNotFoundError):
        if log.stat().st_size:
            raise UsageError(f"Part of {path} is still in its log. Ask its owner to open it once.")
    written_at = path.stat().st_mtime_ns
    unchanging = url.set(database=path.as_uri(), query={"immutable": "1", "uri": "true"})
    with _engine(unchanging) as engine:
        yield engine
    if path.stat().st_mtime_ns != written_at:
        raise RcawatchError(f"{path} changed while it was being read. Give the command again.")


def _log_files(path: Path) -> tuple[Path, Path]:
    return Path(f"{path}-wal"), Path(f"{path}-shm")
