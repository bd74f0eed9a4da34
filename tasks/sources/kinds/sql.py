"""A query on the user's own database, which is opened read-only."""

import time
import zlib
from pathlib import Path
from typing import Literal, Self

import pandas as pd
from pydantic import Field, model_validator
from sqlalchemy import URL, Connection, NullPool, create_engine, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, NoSuchModuleError, SQLAlchemyError

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.secrets import has_raw_at, read_secret, redact
from rcawatch.tasks.sources.base import Session
from rcawatch.tasks.sources.limits import check_table_size
from rcawatch.tasks.sources.tabular.grid import Grid
from rcawatch.tasks.sources.tabular.source import TableSource

_BATCH_ROWS = 50_000
_URL_FORMS = (
    "must look like sqlite:///wards.db or postgresql://user@host/name, with any other @ as %40."
)


class SqlSource(TableSource):
    type: Literal["sql"]
    query: str = Field(min_length=1)
    url: str | None = None
    url_env: str | None = None
    timeout_seconds: float = Field(default=300, gt=0, le=86_400)

    @model_validator(mode="after")
    def _check_url(self) -> Self:
        if (self.url is None) == (self.url_env is None):
            raise ValueError("give either url, or url_env for a variable that holds it.")
        if self.url is not None:
            if (url := _parse(self.url)) is None:
                raise ValueError(f"url {_URL_FORMS}")
            if url.password or any(word in str(url.query).lower() for word in ("password", "pwd")):
                raise ValueError("url holds a password. Put it in a variable, and give url_env.")
        return self

    @property
    def identity(self) -> str:
        return f"sql:{self.url or f'${self.url_env}'}"

    @property
    def part(self) -> str:
        query = f"{zlib.crc32(' '.join(self.query.split()).encode()):08x}"
        return ",".join(filter(None, [query, super().part]))

    def load(self, session: Session) -> Grid:
        return session.once((self.identity, self.query), lambda: self._run(session.folder))

    def _run(self, folder: Path) -> Grid:
        url = _parse(self.url or read_secret(str(self.url_env)))
        if url is None:
            raise SourceError(f"the environment variable {self.url_env} {_URL_FORMS}")
        try:
            with create_engine(self._prepare(url, folder), poolclass=NullPool).connect() as opened:
                return Grid.from_frame(self._query(opened))
        except (ImportError, NoSuchModuleError):
            raise SourceError(f"there is no driver for {url.drivername}. Install one.") from None
        except SQLAlchemyError as error:
            detail = redact(str(error.orig if isinstance(error, DBAPIError) else error))
            raise SourceError(f"the query failed ({detail}). Check it, and the url.") from None

    def _prepare(self, url: URL, folder: Path) -> URL:
        if url.get_backend_name() == "sqlite":
            path = (folder / Path(url.database or "").expanduser()).absolute()
            return url.set(database=path.as_uri(), query={"mode": "ro", "uri": "true"})
        if url.drivername in ("postgresql", "postgres"):
            url = url.set(drivername="postgresql+psycopg")
        if url.get_backend_name() == "postgresql":
            return url.update_query_dict(
                {"connect_timeout": f"{min(self.timeout_seconds, 30):.0f}"}
            )
        return url

    def _query(self, connection: Connection) -> pd.DataFrame:
        """Run the query, in a transaction that is never committed, whatever the database."""
        if connection.dialect.name == "postgresql":
            connection.exec_driver_sql("SET TRANSACTION READ ONLY")
            connection.exec_driver_sql(f"SET statement_timeout = {1000 * self.timeout_seconds:.0f}")
        elif connection.dialect.name == "sqlite":
            deadline = time.monotonic() + self.timeout_seconds
            connection.connection.set_progress_handler(lambda: time.monotonic() > deadline, 10_000)
        # With no parameters, the query's own % and : stay as they are.
        streaming = connection.execution_options(no_parameters=True, stream_results=True)
        result = streaming.exec_driver_sql(self.query)
        names, rows = list(result.keys()), list[object]()
        while batch := result.fetchmany(_BATCH_ROWS):
            rows += map(tuple, batch)
            check_table_size(len(rows), len(names))
        return pd.DataFrame(rows, columns=names, dtype=object)


def _parse(text: str) -> URL | None:
    try:
        # With a raw @, the password's tail would be looked up as a host.
        return None if has_raw_at(text) else make_url(text)
    except (ArgumentError, ValueError):
        return None
