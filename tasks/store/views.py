"""Read what the commands show, mostly from the public views."""

from collections.abc import Collection
from datetime import date
from importlib.resources import files

from sqlalchemy import Connection, MetaData, Table, select

from rcawatch.tasks.store import tables
from rcawatch.tasks.store.records import AlarmRow, RunRow, StatusRow, TrendRow, read_rows

# The widest integer that both databases can look up.
_LARGEST_ID = 2**31 - 1


def view_definitions() -> dict[str, str]:
    """The statement that creates each, by its name."""
    return {
        script.name.removesuffix(".sql"): script.read_text(encoding="utf-8")
        for script in (files("rcawatch.sql") / "views").iterdir()
        if script.name.endswith(".sql")
    }


def view(connection: Connection, name: str) -> Table:
    # Reflection gives the columns their types, so SQLite too returns dates and booleans.
    known: MetaData = connection.info.setdefault("views", MetaData())
    return (
        known.tables[name] if name in known.tables else Table(name, known, autoload_with=connection)
    )


def read_statuses(connection: Connection) -> list[StatusRow]:
    rows = read_rows(connection, select(view(connection, "series_status")), StatusRow)
    # Sorted here, because the two databases collate names differently.
    return sorted(rows, key=lambda row: row["series"])


def read_alarms(
    connection: Connection,
    *,
    series: str | None = None,
    since: date | None = None,
    run_id: int | None = None,
    alarm_ids: Collection[int] | None = None,
    with_backfill: bool = True,
) -> list[AlarmRow]:
    """The alarms that pass these filters, oldest first."""
    log = view(connection, "alarm_log")
    query = select(log).order_by(log.c.alarm_date, log.c.alarm_id)
    if series is not None:
        query = query.where(log.c.series == series)
    if since is not None:
        query = query.where(log.c.alarm_date >= since)
    if run_id is not None:
        query = query.where(log.c.run_id == run_id)
    if alarm_ids is not None:
        query = query.where(log.c.alarm_id.in_(key for key in alarm_ids if abs(key) <= _LARGEST_ID))
    if not with_backfill:
        query = query.where(~log.c.backfill)
    return list(read_rows(connection, query, AlarmRow))


def read_trends(connection: Connection, run_id: int) -> list[TrendRow]:
    """The changes of trend that a run found, oldest first."""
    log = view(connection, "trend_log")
    query = select(log).where(log.c.run_id == run_id).order_by(log.c.date, log.c.trend_id)
    return list(read_rows(connection, query, TrendRow))


def read_run(
    connection: Connection, run_id: int | None = None, as_of: date | None = None
) -> RunRow | None:
    """That run, or the last one on or before that date, or the last one of all."""
    log = view(connection, "run_log")
    query = select(log).order_by(log.c.run_id.desc()).limit(1)
    if run_id is not None:
        query = query.where(log.c.run_id == min(run_id, _LARGEST_ID))
    if as_of is not None:
        query = query.where(log.c.as_of <= as_of)
    return next(read_rows(connection, query, RunRow), None)


def require_run(connection: Connection, run_id: int | None = None) -> RunRow:
    """That run, or the last one, for a caller that knows that there is one."""
    run = read_run(connection, run_id)
    assert run is not None
    return run


def has_series(connection: Connection, name: str) -> bool:
    query = select(tables.series.c.name).where(tables.series.c.name == name)
    return connection.scalar(query) is not None


def read_credits(connection: Connection) -> list[str]:
    """The notices that the sources ask for wherever their data appears."""
    credit = tables.series.c.credit
    return sorted(connection.scalars(select(credit).where(credit.is_not(None)).distinct()))
