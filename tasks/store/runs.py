"""The record of each run."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from importlib.metadata import version

from sqlalchemy import Connection, func, insert, select, update

from rcawatch.tasks.errors import AsOfError, RcawatchError
from rcawatch.tasks.store.tables import runs, utc_now


def check_as_of(connection: Connection | None, as_of: date) -> None:
    """Time only moves forward in a database, and never past today."""
    if as_of > date.today():
        raise AsOfError(
            f"--as-of {as_of} is in the future, and every run until then would be refused. "
            "Give today or an earlier date."
        )
    last = None if connection is None else connection.scalar(select(func.max(runs.c.as_of)))
    if last is not None and as_of < last:
        raise AsOfError(
            f"This database was last run as of {last}, so it cannot go back to {as_of}. "
            "Replay the past in a new database."
        )


def insert_run(connection: Connection, as_of: date) -> int:
    """Record a new run. Call with the lock held: any still marked as running was then killed."""
    is_running = runs.c.outcome == "running"
    # Waits for whatever that run's workers are still committing.
    connection.execute(select(runs.c.run_id).where(is_running).with_for_update())
    connection.execute(update(runs).where(is_running).values(outcome="interrupted"))
    statement = insert(runs).values(
        as_of=as_of,
        week_from=as_of - timedelta(days=6),
        version=version("rcawatch"),
        started_at=utc_now(),
        outcome="running",
        new_observations=0,
    )
    return int(connection.execute(statement.returning(runs.c.run_id)).scalar_one())


def has_good_run_since(connection: Connection, moment: datetime) -> bool:
    is_good = (runs.c.outcome == "ok") & (runs.c.started_at >= moment)
    return connection.scalar(select(runs.c.run_id).where(is_good).limit(1)) is not None


def confirm_running(connection: Connection, run_id: int) -> None:
    """Begin a transaction with this, so that a dead run's workers cannot write beside the next."""
    is_running = (runs.c.run_id == run_id) & (runs.c.outcome == "running")
    if connection.dialect.name == "sqlite":
        # SQLite waits for another writer only in a transaction that begins with a write.
        found = connection.execute(
            update(runs).where(is_running).values(outcome="running")
        ).rowcount
    else:
        query = select(runs.c.run_id).where(is_running).with_for_update(read=True, key_share=True)
        found = len(connection.execute(query).all())
    if not found:
        raise RcawatchError(f"Run {run_id} lost its lock, and a later run has taken over.")


def count_new_observations(connection: Connection, run_id: int, added: int) -> None:
    statement = update(runs).where(runs.c.run_id == run_id)
    connection.execute(statement.values(new_observations=runs.c.new_observations + added))


def close_run(connection: Connection, run_id: int, problems: Sequence[str]) -> None:
    connection.execute(
        update(runs)
        .where(runs.c.run_id == run_id, runs.c.outcome == "running")
        .values(
            finished_at=utc_now(),
            outcome="failed" if problems else "ok",
            problems="\n".join(problems) or None,
        )
    )
