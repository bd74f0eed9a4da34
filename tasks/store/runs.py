"""The record of each run."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from importlib.metadata import version
from typing import cast

from sqlalchemy import Connection, func, insert, select, update

from rcawatch.tasks.errors import RcawatchError
from rcawatch.tasks.store.tables import digests, holds, outbox, runs, series, utc_now


def last_as_of(connection: Connection) -> date | None:
    return cast(date | None, connection.scalar(select(func.max(runs.c.as_of))))


def last_config(connection: Connection) -> str | None:
    query = select(runs.c.config).order_by(runs.c.run_id.desc()).limit(1)
    return cast(str | None, connection.scalar(query))


def newest_stored_date(connection: Connection) -> date | None:
    return cast(date | None, connection.scalar(select(func.max(series.c.edition_through))))


def redate_runs(connection: Connection, day: date) -> None:
    """Move whatever is dated after that day back to it, and have every series judged again."""
    week_from = day - timedelta(days=6)
    connection.execute(
        update(runs).where(runs.c.as_of > day).values(as_of=day, week_from=week_from)
    )
    for column in (outbox.c.queued_on, digests.c.summary_due, holds.c.since, series.c.advanced_on):
        connection.execute(update(column.table).where(column > day).values({column: day}))
    connection.execute(update(series).values(fingerprint=None))


def untold_kills(connection: Connection, recipients: Sequence[str]) -> dict[str, date]:
    """By recipient, the date of a run killed since the last good one, unless a digest followed."""
    last_good = select(func.coalesce(func.max(runs.c.run_id), 0)).where(runs.c.outcome == "ok")
    was_killed = (runs.c.outcome == "interrupted") & runs.c.finished_at.is_(None)
    query = select(runs.c.run_id, runs.c.as_of).where(
        was_killed, runs.c.run_id > last_good.scalar_subquery()
    )
    killed = connection.execute(query.order_by(runs.c.run_id.desc()).limit(1)).first()
    if killed is None:
        return {}
    told = set(
        connection.scalars(select(digests.c.recipient).where(digests.c.run_id > killed.run_id))
    )
    return {each: killed.as_of for each in recipients if each not in told}


def insert_run(connection: Connection, as_of: date, config: str | None = None) -> int:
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
        config=config,
    )
    return int(connection.execute(statement.returning(runs.c.run_id)).scalar_one())


def has_good_run_since(connection: Connection, moment: datetime, config: str) -> bool:
    is_good = (runs.c.outcome == "ok") & (runs.c.started_at >= moment) & (runs.c.config == config)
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


def stop_run(connection: Connection, run_id: int) -> None:
    """Record that somebody interrupted a run, which a killed one cannot do."""
    statement = update(runs).where(runs.c.run_id == run_id, runs.c.outcome == "running")
    connection.execute(statement.values(finished_at=utc_now(), outcome="interrupted"))
