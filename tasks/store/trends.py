"""Changes of trend, to which rows are only ever added."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from sqlalchemy import ColumnElement, Connection, select

from rcacore.trend.calls import Trend
from rcawatch.tasks.store.bulk import attribute_columns, insert_columns, reserve_ids
from rcawatch.tasks.store.records import TrendChange, read_rows
from rcawatch.tasks.store.tables import runs, trends


@dataclass(frozen=True)
class FoundTrend(Trend):
    """A change of trend that a run has found. It is `backfill` if it is old news.

    It `withdraws` the call before it if revised data no longer supports that.
    """

    backfill: bool
    withdraws: bool


class ShownTrend(TrendChange):
    """A change of trend on a chart. `is_this_week` is about when it was found."""

    trend_id: int | None
    series_id: int | None
    backfill: bool
    withdraws: bool
    is_this_week: bool


def insert_trends(
    connection: Connection, run_id: int, changes: Mapping[int, Sequence[FoundTrend]]
) -> dict[int, dict[int, FoundTrend]]:
    """Store each series' changes, oldest first. Returns them by series, and then by their id."""
    ids = iter(sorted(reserve_ids(connection, trends, sum(map(len, changes.values())))))
    stored = {key: {next(ids): each for each in own} for key, own in changes.items()}
    if found := [each for own in changes.values() for each in own]:
        columns = {
            "trend_id": [trend_id for own in stored.values() for trend_id in own],
            "series_id": [key for key, own in changes.items() for _ in own],
            "run_id": [run_id] * len(found),
            **attribute_columns(found, vars(found[0])),
        }
        insert_columns(connection, trends, columns)
    return stored


def load_trends(
    connection: Connection, series_ids: Collection[int], run_id: int, week_from: date
) -> Mapping[int | None, list[ShownTrend]]:
    return load_trends_where(connection, trends.c.series_id.in_(series_ids), run_id, week_from)


def load_trends_where(
    connection: Connection, is_wanted: ColumnElement[bool], run_id: int, week_from: date
) -> Mapping[int | None, list[ShownTrend]]:
    """By series, the changes known after that run, in the order in which they were found."""
    query = (
        select(
            *trends.c["trend_id", "series_id", "date", "trend", "backfill", "withdraws"],
            (runs.c.as_of >= week_from).label("is_this_week"),
        )
        .join_from(trends, runs)
        .where(is_wanted, trends.c.run_id <= run_id)
        .order_by(trends.c.trend_id)
    )
    found = defaultdict(list)
    for row in read_rows(connection, query, ShownTrend):
        found[row["series_id"]].append(row)
    return found
