"""The record of each run."""

from collections.abc import Sequence
from datetime import date
from importlib.metadata import version

from sqlalchemy import Connection, func, insert, select, update

from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.store.tables import runs, utc_now


def check_as_of(connection: Connection | None, as_of: date) -> None:
    """Time only moves forward in a database, and never past today."""
    if as_of > date.today():
        raise UsageError(
            f"--as-of {as_of} is in the future, and every run until then would be refused. "
            "Give today or an earlier date."
        )
    last = None if connection is None else connection.scalar(select(func.max(runs.c.as_of)))
    if last is not None and as_of < last:
        raise UsageError(
            f"This database was last run as of {last}, so it cannot go back to {as_of}. "
            "Replay the past in a new database."
        )


def insert_run(connection: Connection, as_of: date) -> int:
    """Call with the lock held: any run still marked as running has then been killed."""
    connection.execute(
        update(runs).where(runs.c.outcome == "running").values(outcome="interrupted")
    )
    statement = insert(runs).values(
        as_of=as_of,
        version=version("rcawatch"),
        started_at=utc_now(),
        outcome="running",
        new_observations=0,
    )
    return int(connection.execute(statement.returning(runs.c.run_id)).scalar_one())


def count_new_observations(connection: Connection, run_id: int, added: int) -> None:
    statement = update(runs).where(runs.c.run_id == run_id)
    connection.execute(statement.values(new_observations=runs.c.new_observations + added))


def close_run(connection: Connection, run_id: int, problems: Sequence[str]) -> None:
    connection.execute(
        update(runs)
        .where(runs.c.run_id == run_id)
        .values(
            finished_at=utc_now(),
            outcome="failed" if problems else "ok",
            problems="\n".join(problems) or None,
        )
    )
