"""Open the database, creating or migrating it first where needed."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import URL, Connection, Engine, create_engine, event, inspect, text

from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.store.lock import exclusive_run
from rcawatch.tasks.store.tables import SCHEMA_REVISION, metadata

if TYPE_CHECKING:
    from alembic.config import Config as AlembicConfig

# Not Alembic's default, which another application in the same database may be using.
VERSION_TABLE = "rcawatch_version"
_SQLITE_BUSY_SECONDS = 60


@contextmanager
def open_for_run(url: URL) -> Iterator[Engine]:
    """The database, up to date and with no other run in it."""
    if path := sqlite_path(url):
        path.parent.mkdir(parents=True, exist_ok=True)
    with _connect(url) as engine, exclusive_run(engine):
        _migrate(engine)
        yield engine


@contextmanager
def open_for_reading(url: URL) -> Iterator[Connection | None]:
    """A connection that does not wait for a run, or None if there has never been one."""
    path = sqlite_path(url)
    if path and not path.exists():
        yield None
        return
    with _connect(url) as engine:
        revision = _revision(engine)
        if revision is None:
            yield None
            return
        if revision != SCHEMA_REVISION:
            with exclusive_run(engine):
                _migrate(engine)
        with engine.connect() as connection:
            yield connection


def sqlite_path(url: URL) -> Path | None:
    return Path(url.database) if url.get_backend_name() == "sqlite" and url.database else None


def alembic_config(connection: Connection) -> "AlembicConfig":
    from alembic.config import Config

    migrations = str(files("rcawatch.sql") / "migrations")
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", migrations.replace("%", "%%"))
    return config


@contextmanager
def _connect(url: URL) -> Iterator[Engine]:
    if sqlite_path(url):
        engine = create_engine(url, connect_args={"timeout": _SQLITE_BUSY_SECONDS})
        event.listen(engine, "connect", _prepare_sqlite)
        event.listen(engine, "begin", lambda connection: connection.exec_driver_sql("BEGIN"))
    else:
        try:
            engine = create_engine(url, pool_pre_ping=True)
        except ImportError:
            raise UsageError(
                "PostgreSQL needs a driver. Install rcawatch with its `postgres` extra."
            ) from None
    try:
        yield engine
    finally:
        engine.dispose()


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    # The driver's own transactions leave out DDL, so a killed migration would be half applied.
    connection.isolation_level = None
    connection.execute("PRAGMA foreign_keys = ON")


def _revision(engine: Engine) -> str | None:
    with engine.connect() as connection:
        if not inspect(connection).has_table(VERSION_TABLE):
            return None
        return connection.scalar(text(f"SELECT version_num FROM {VERSION_TABLE}"))  # type: ignore[no-any-return]


def _migrate(engine: Engine) -> None:
    revision = _revision(engine)
    if revision == SCHEMA_REVISION:
        return
    if revision is None:
        _prepare_new_database(engine)
    elif revision > SCHEMA_REVISION:
        raise UsageError(
            f"The database has format {revision}, from a newer rcawatch than this one, which "
            f"knows formats up to {SCHEMA_REVISION}. Upgrade rcawatch."
        )
    from alembic.command import upgrade

    with engine.begin() as connection:
        upgrade(alembic_config(connection), "head")


def _prepare_new_database(engine: Engine) -> None:
    clashes = sorted(set(inspect(engine).get_table_names()) & set(metadata.tables))
    if clashes:
        raise UsageError(
            f"The database has a table {clashes[0]!r} that rcawatch did not make. "
            "Give rcawatch a database of its own."
        )
    if engine.dialect.name == "sqlite":
        # With a write-ahead log, someone's open SQL client cannot block a run.
        with engine.connect() as connection:
            connection.connection.cursor().execute("PRAGMA journal_mode = WAL")
