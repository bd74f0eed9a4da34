"""A run: the lock, its row in the database, and what every step needs to know."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache, cached_property
from typing import Any

from sqlalchemy import URL, Connection, Engine
from sqlalchemy.exc import SQLAlchemyError

from rcawatch.tasks.config.schema import Config
from rcawatch.tasks.errors import RcawatchError, explain
from rcawatch.tasks.store.database import connect, open_for_run
from rcawatch.tasks.store.runs import (
    check_as_of,
    close_run,
    confirm_running,
    has_good_run_since,
    insert_run,
)

_workers_connections = ExitStack()


# Not a dataclass, which Prefect would search for futures, series by series.
class Run:
    def __init__(self, run_id: int, as_of: date, config: Config) -> None:
        self.run_id, self.as_of, self.config = run_id, as_of, config

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker takes the database's URL from its own environment, so no password travels.
        return Run, (self.run_id, self.as_of, self.config)

    @cached_property
    def engine(self) -> Engine:
        return _workers_engine(self.config.places.database_url)

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        with self.engine.begin() as connection:
            confirm_running(connection, self.run_id)
            yield connection


@dataclass(frozen=True)
class RunResult:
    run_id: int
    problems: tuple[str, ...]


class IncompleteRunError(RcawatchError):
    """The run reached its end, but something in it failed."""

    def __init__(self, result: RunResult) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return " ".join(self.result.problems)


class SupersededError(RcawatchError):
    """A late run has nothing to do, because a good one has started since it was due."""


@contextmanager
def open_run(config: Config, as_of: date | None, due_at: datetime | None = None) -> Iterator[Run]:
    """Take the lock, and record a new run.

    `due_at` is when a scheduled run should have started, in UTC.
    """
    with open_for_run(config.places.database_url) as engine:
        as_of = as_of or date.today()
        with engine.connect() as connection:
            if due_at is not None and has_good_run_since(connection, due_at):
                raise SupersededError("A later run has done this one's work.")
            check_as_of(connection, as_of)
        with engine.begin() as connection:
            run = Run(insert_run(connection, as_of), as_of, config)
        run.engine = engine
        try:
            yield run
        except Exception as error:
            # If the database itself has failed, the first error is the one to report.
            with suppress(SQLAlchemyError), engine.begin() as connection:
                close_run(connection, run.run_id, [explain(error)])
            raise


def finish_run(run: Run, problems: Sequence[str]) -> RunResult:
    with run.transaction() as connection:
        close_run(connection, run.run_id, problems)
    return RunResult(run.run_id, tuple(problems))


@cache
def _workers_engine(url: URL) -> Engine:
    return _workers_connections.enter_context(connect(url))
