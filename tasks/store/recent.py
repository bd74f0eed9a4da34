"""Which rows have come or changed since an earlier run, for a report that has the rest already.

Each query also picks the few older rows that the top of the report speaks of.
"""

from datetime import date
from typing import Any

from sqlalchemy import (
    ColumnElement,
    CompoundSelect,
    Connection,
    Select,
    Table,
    func,
    select,
    true,
    union,
)

from rcawatch.tasks.store.epochs import OUTCOMES
from rcawatch.tasks.store.records import RunRow
from rcawatch.tasks.store.tables import (
    acknowledgements,
    alarm_reviews,
    alarms,
    change_starts,
    epochs,
    runs,
    series,
    trends,
)

Ids = CompoundSelect[Any]


def recent_epochs(connection: Connection, since: int) -> Ids:
    """The later ones, and each series' last one then, which alone can have been rewritten."""
    key = epochs.c.epoch_id
    # Ids rise with the runs, so the indexes alone can tell which are later.
    earlier = select(key).where(epochs.c.first_run_id <= since).order_by(key.desc()).limit(1)
    last_then = func.coalesce(earlier.correlate(None).scalar_subquery(), 0)
    # With every outcome listed, the index leads straight to the last of each.
    last = _last_ids(connection, epochs, epochs.c.outcome.in_(OUTCOMES) & (key <= last_then))
    return union(select(key).where(key > last_then), last)


def recent_alarms(run: RunRow, since: int, fresh_from: date) -> Ids:
    """Also each series' last, those that may be news, and those whose fate may have changed."""
    key, day, own = alarms.c.alarm_id, alarms.c.alarm_date, alarms.c.series_id
    this_week = select(runs.c.run_id).where(runs.c.as_of >= run["week_from"])
    its_own = select(key).where(own == series.c.series_id).correlate(series)
    is_news = ~alarms.c.backfill | (day >= fresh_from)
    reviewed = alarm_reviews.c.run_id
    return union(
        select(key).where(alarms.c.run_id > since, alarms.c.run_id <= run["run_id"]),
        select(key).where(alarms.c.run_id.in_(this_week), is_news),
        _for_each_series(its_own.order_by(day.desc()).limit(1)),
        _for_each_series(its_own.where(day == series.c.last_observation)),
        select(alarm_reviews.c.alarm_id).where((reviewed > since) | reviewed.in_(this_week)),
        select(acknowledgements.c.alarm_id),
    )


def recent_trends(connection: Connection, run: RunRow, since: int) -> Ids:
    """Also each series' last, and this week's withdrawals with the calls that they end."""
    key, own = trends.c.trend_id, trends.c.series_id
    # The first run has the most rows, and had no call to withdraw.
    first = select(func.min(trends.c.run_id)).correlate(None).scalar_subquery()
    this_week = select(runs.c.run_id).where(runs.c.as_of >= run["week_from"], runs.c.run_id > first)
    ends = select(key, own).where(trends.c.run_id.in_(this_week), trends.c.withdraws).cte("ends")
    is_earlier = (own == ends.c.series_id) & (key < ends.c.trend_id)
    return union(
        select(key).where(trends.c.run_id > since, trends.c.run_id <= run["run_id"]),
        _last_ids(connection, trends, true()),
        select(ends.c.trend_id),
        select(func.max(key)).join_from(ends, trends, is_earlier).group_by(ends.c.trend_id),
    )


def _last_ids(connection: Connection, table: Table, is_counted: ColumnElement[bool]) -> Select[Any]:
    """Each series' highest key."""
    (key,) = table.primary_key
    highest = select(func.max(key)).where(is_counted)
    if connection.dialect.name == "sqlite":
        own = highest.where(table.c.series_id == series.c.series_id)
        return _for_each_series(own.correlate(series))
    # PostgreSQL might walk back through the whole table for each series.
    return highest.group_by(table.c.series_id)


def _for_each_series(one_id: Select[Any]) -> Select[Any]:
    """A look-up in an index for each series, whose cost does not grow with its history."""
    return select(one_id.scalar_subquery()).select_from(series)


def changed_from(connection: Connection, since: int) -> dict[int, date]:
    """For each series whose values or first reports may differ since then, the first such date."""
    own = change_starts.c.series_id
    first = select(own, func.min(change_starts.c.first_date)).where(change_starts.c.run_id > since)
    found = {key: day for key, day in connection.execute(first.group_by(own))}  # noqa: C416
    # An archive can revise a value and restore it, between two runs.
    archived = select(series.c.series_id).where(
        series.c.archive_through.is_not(None), series.c.changed_run_id > since
    )
    return found | dict.fromkeys(connection.scalars(archived), date.min)


def mark_of_run(connection: Connection, run_id: int, as_of_from: date) -> str | None:
    """What tells that run's record from any other's. None if it is dated before `as_of_from`.

    It changes when `accept` adds values under that run or an earlier one.
    """
    own = select(runs.c.started_at).where(runs.c.run_id == run_id, runs.c.as_of >= as_of_from)
    stored = select(func.sum(runs.c.new_observations)).where(runs.c.run_id <= run_id)
    started_at = connection.scalar(own)
    return started_at and f"{started_at} {connection.scalar(stored)}"
