"""Each series' row: its name, its status, and where its cycle resumes."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy import Connection, insert, select, update

from rcacore.cycle import Restart
from rcawatch.tasks.store.tables import series


@dataclass(frozen=True)
class Progress:
    """How far a series has been judged, and under which settings."""

    settings: dict[str, Any]
    restart: Restart
    judged_from: date
    judged_through: date
    run_id: int


def find_series(connection: Connection, name: str) -> int | None:
    query = select(series.c.series_id).where(series.c.name == name)
    series_id: int | None = connection.scalar(query)
    return series_id


def ensure_series(connection: Connection, name: str, entry: str | None) -> int:
    series_id = find_series(connection, name)
    if series_id is not None:
        update_series(connection, series_id, entry=entry)
        return series_id
    statement = insert(series).values(name=name, entry=entry)
    return int(connection.execute(statement.returning(series.c.series_id)).scalar_one())


def update_series(connection: Connection, series_id: int, **values: object) -> None:
    connection.execute(update(series).where(series.c.series_id == series_id).values(**values))


def group_names(connection: Connection, entry: str) -> list[str]:
    """Every group that an entry's source has ever had, so that one that vanishes is noticed."""
    query = select(series.c.name).where(series.c.entry == entry, series.c.name != entry)
    return list(connection.scalars(query))


def load_standing(connection: Connection, series_id: int) -> tuple[str | None, str | None]:
    """Its status and the reason."""
    query = select(series.c.status, series.c.reason).where(series.c.series_id == series_id)
    status, reason = connection.execute(query).one()
    return status, reason


def load_span(connection: Connection, series_id: int) -> tuple[date, date] | None:
    """The first and last dates of its last sound edition."""
    query = select(series.c.edition_from, series.c.edition_through)
    first, last = connection.execute(query.where(series.c.series_id == series_id)).one()
    return None if first is None else (first, last)


def load_progress(connection: Connection, series_id: int) -> Progress | None:
    row = connection.execute(select(series).where(series.c.series_id == series_id)).one()
    if row.settings is None:
        return None
    restart = Restart(row.train_from, row.monitor_after)
    return Progress(row.settings, restart, row.judged_from, row.judged_through, row.judged_run_id)


def save_progress(connection: Connection, series_id: int, progress: Progress) -> None:
    update_series(
        connection,
        series_id,
        settings=progress.settings,
        train_from=progress.restart.train_from,
        monitor_after=progress.restart.monitor_after,
        judged_from=progress.judged_from,
        judged_through=progress.judged_through,
        judged_run_id=progress.run_id,
    )


def retire_unchecked(connection: Connection, run_id: int) -> None:
    """Take series that have left the config out of the status list. Their history stays."""
    unchecked = update(series).where(series.c.checked_run_id != run_id)
    connection.execute(unchecked.values(status=None, reason=None, boundary_share=None))
