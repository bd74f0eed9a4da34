"""Read what the commands and the report show, mostly from the public views."""

from datetime import date
from typing import Any

from sqlalchemy import Connection, MetaData, RowMapping, Table, select

from rcawatch.tasks.store import tables

Record = dict[str, Any]


def read_statuses(connection: Connection) -> list[Record]:
    view = _view(connection, "series_status")
    rows = connection.execute(select(view)).mappings()
    # Sorted here, because the two databases collate names differently.
    return sorted(map(_record, rows), key=lambda row: row["series"])


def read_alarms(
    connection: Connection,
    *,
    series: str | None = None,
    since: date | None = None,
    run_id: int | None = None,
    raised_since: date | None = None,
) -> list[Record]:
    """Oldest first. `since` is the alarm's own date, and `raised_since` its run's."""
    view = _view(connection, "alarm_log")
    query = select(view).order_by(view.c.alarm_date, view.c.alarm_id)
    if series is not None:
        query = query.where(view.c.series == series)
    if since is not None:
        query = query.where(view.c.alarm_date >= since)
    if run_id is not None:
        query = query.where(view.c.run_id == run_id)
    if raised_since is not None:
        recent = select(tables.runs.c.run_id).where(tables.runs.c.as_of >= raised_since)
        query = query.where(view.c.run_id.in_(recent))
    return list(map(_record, connection.execute(query).mappings()))


def read_last_run(connection: Connection) -> Record | None:
    view = _view(connection, "run_log")
    row = connection.execute(select(view).order_by(view.c.run_id.desc())).mappings().first()
    return None if row is None else _record(row)


def read_credits(connection: Connection) -> list[str]:
    """The notices that the sources ask for wherever their data appears."""
    credit = tables.series.c.credit
    return sorted(connection.scalars(select(credit).where(credit.is_not(None)).distinct()))


def _view(connection: Connection, name: str) -> Table:
    # Reflection gives the columns their types, so SQLite too returns dates and booleans.
    return Table(name, MetaData(), autoload_with=connection)


def _record(row: RowMapping) -> Record:
    return {str(column): value for column, value in row.items()}
