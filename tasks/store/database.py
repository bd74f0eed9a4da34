"""Open the database, creating or migrating it first where needed."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import URL, Connection, Engine, create_engine, inspect, text

from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.store.lock import exclusive_run
from rcawatch.tasks.store.sqlite import is_read_only, open_sqlite, require_recent_sqlite
from rcawatch.tasks.store.tables import SCHEMA_REVISION, metadata

if TYPE_CHECKING:
    from alembic.config import Config as AlembicConfig

# Not Alembic's default, which another application in the same database may be using.
VERSION_TABLE = "rcawatch_version"
_CONNECT_SECONDS = "20"


@contextmanager
def open_for_run(url: URL) -> Iterator[Engine]:
    """The database, up to date and with no other run in it."""
    if path := sqlite_path(url):
        require_recent_sqlite()
        if is_read_only(path):
            raise UsageError(
                f"{path} or its folder cannot be written. Give this command as its owner, "
                "or mend the permissions."
            )
        path.parent.mkdir(parents=True, exist_ok=True)
    with connect(url) as engine, exclusive_run(engine):
        _migrate(engine)
        yield engine


@contextmanager
def open_existing(url: URL) -> Iterator[Connection | None]:
    """A connection that does not wait for a run, or None if there has never been one."""
    path = sqlite_path(url)
    may_write = not (path and is_read_only(path))
    if path and may_write:
        # An older SQLite can still read what another machine has written.
        require_recent_sqlite()
    if path and not path.exists():
        yield None
        return
    with connect(url) as engine:
        revision = known_revision(engine)
        if revision is None:
            yield None
            return
        if revision != SCHEMA_REVISION:
            if not may_write:
                raise UsageError(
                    f"{path} has the older format {revision}, and cannot be written. "
                    "Run `rcawatch status` once as its owner, which upgrades it."
                )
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
def connect(url: URL) -> Iterator[Engine]:
    """Open a database as it is: without the lock, and without migrating."""
    if path := sqlite_path(url):
        with open_sqlite(url, path) as engine:
            yield engine
        return
    try:
        timed = url.set(query={"connect_timeout": _CONNECT_SECONDS, **url.query})
        # A prepared statement belongs to a session, which a pooler may change at each transaction.
        engine = create_engine(timed, pool_pre_ping=True, connect_args={"prepare_threshold": None})
    except ImportError:
        raise UsageError(
            "PostgreSQL needs a driver. Install rcawatch with its `postgres` extra."
        ) from None
    try:
        yield engine
    finally:
        engine.dispose()


def known_revision(engine: Engine) -> str | None:
    """The database's format, or None if it is empty. Raises if this release cannot use it."""
    with engine.connect() as connection:
        tables = set(inspect(connection).get_table_names())
        query = text(f"SELECT version_num FROM {VERSION_TABLE}")
        revision: str | None = connection.scalar(query) if VERSION_TABLE in tables else None
    if revision is None and (clashes := tables & set(metadata.tables)):
        raise UsageError(
            f"The database has a table {min(clashes)!r} that rcawatch did not make. "
            "Give rcawatch a database of its own."
        )
    if revision is not None and revision > SCHEMA_REVISION:
        raise UsageError(
            f"The database has format {revision}, from a newer rcawatch than this one, which "
            f"knows formats up to {SCHEMA_REVISION}. Upgrade rcawatch."
        )
    return revision


def _migrate(engine: Engine) -> None:
    revision = known_revision(engine)
    if revision == SCHEMA_REVISION:
        return
    if revision is None and engine.dialect.name == "sqlite":
        with engine.connect() as connection:
            cursor = connection.connection.cursor()
            # A few years' snapshot would leave nearly half of the usual page empty.
            cursor.execute("PRAGMA page_size = 8192")
            # With a write-ahead log, someone's open SQL client cannot block a run.
            cursor.execute("PRAGMA journal_mode = WAL").fetchall()
    from alembic.command import upgrade

    with engine.begin() as connection:
        upgrade(alembic_config(connection), "head")
