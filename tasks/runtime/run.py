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
from rcawatch.tasks.runtime.admission import choose_as_of, mend_wrong_dates, refuse_second_config
from rcawatch.tasks.store.database import connect, open_for_run
from rcawatch.tasks.store.runs import (
    close_run,
    confirm_running,
    has_good_run_since,
    insert_run,
    stop_run,
)
from rcawatch.tasks.store.views import require_run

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


class _LastRun(Run):
    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        with self.engine.begin() as connection:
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
        with engine.connect() as connection:
            if due_at is not None and has_good_run_since(connection, due_at, config.location):
                raise SupersededError("A later run has done this one's work.")
            refuse_second_config(connection, config)
            as_of = choose_as_of(connection, config, as_of)
        with engine.begin() as connection:
            run = Run(insert_run(connection, as_of, config.location), as_of, config)
            mend_wrong_dates(connection, as_of)
        run.engine = engine
        try:
            yield run
        except Exception as error:
            # If the database itself has failed, the first error is the one to report.
            with suppress(SQLAlchemyError), engine.begin() as connection:
                close_run(connection, run.run_id, [explain(error)])
            raise
        except KeyboardInterrupt:
            with suppress(SQLAlchemyError), engine.begin() as connection:
                stop_run(connection, run.run_id)
            raise


@contextmanager
def open_between_runs(config: Config) -> Iterator[Run]:
    """Take the lock, to carry on the last run's work without recording another."""
    with open_for_run(config.places.database_url) as engine:
        with engine.connect() as connection:
            refuse_second_config(connection, config)
            last = require_run(connection)
        run = _LastRun(last["run_id"], max(last["as_of"], config.schedule.today()), config)
        run.engine = engine
        yield run


def finish_run(run: Run, problems: Sequence[str]) -> RunResult:
    with run.transaction() as connection:
        close_run(connection, run.run_id, problems)
    return RunResult(run.run_id, tuple(problems))


@cache
def _workers_engine(url: URL) -> Engine:
    return _workers_connections.enter_context(connect(url))
