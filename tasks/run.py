"""A run: the lock, its row in the database, and what every step needs to know."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from sqlalchemy import Engine
from sqlalchemy.exc import SQLAlchemyError

from rcawatch.tasks.config.loading import database_url
from rcawatch.tasks.config.schema import Config
from rcawatch.tasks.errors import RcawatchError, explain
from rcawatch.tasks.store.database import open_for_run
from rcawatch.tasks.store.runs import check_as_of, close_run, insert_run
from rcawatch.tasks.store.views import (
    Record,
    read_alarms,
    read_credits,
    read_last_run,
    read_statuses,
)


@dataclass(frozen=True)
class Run:
    run_id: int
    as_of: date
    config: Config = field(repr=False)
    engine: Engine = field(repr=False)


@dataclass(frozen=True)
class RunSummary:
    """The run's row of `run_log`, every series' status, and the alarms that it raised."""

    run: Record
    series: list[Record]
    alarms: list[Record]
    problems: tuple[str, ...]
    report: Path
    credits: list[str]


class IncompleteRunError(RcawatchError):
    """The run reached its end, but something in it failed."""

    def __init__(self, summary: RunSummary) -> None:
        super().__init__(summary)
        self.summary = summary

    def __str__(self) -> str:
        return " ".join(self.summary.problems)


@contextmanager
def open_run(config: Config, as_of: date | None) -> Iterator[Run]:
    with open_for_run(database_url(config)) as engine:
        as_of = as_of or date.today()
        with engine.begin() as connection:
            check_as_of(connection, as_of)
            run_id = insert_run(connection, as_of)
        try:
            yield Run(run_id, as_of, config, engine)
        except Exception as error:
            # If the database itself has failed, the first error is the one to report.
            with suppress(SQLAlchemyError), engine.begin() as connection:
                close_run(connection, run_id, [explain(error)])
            raise


def finish_run(run: Run, problems: Sequence[str]) -> RunSummary:
    with run.engine.begin() as connection:
        close_run(connection, run.run_id, problems)
        return RunSummary(
            run=read_last_run(connection) or {},
            series=read_statuses(connection),
            alarms=read_alarms(connection, run_id=run.run_id),
            problems=tuple(problems),
            report=run.config.report_path,
            credits=read_credits(connection),
        )
