"""Everything stored about each series as it stood after a run, for the report."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from sqlalchemy import Connection, func, select

from rcawatch.tasks.store.observations import Snapshot, load_snapshots, replay_snapshot
from rcawatch.tasks.store.tables import epochs, runs, series, standings
from rcawatch.tasks.store.trends import load_trends
from rcawatch.tasks.store.views import Record, records, view

_SERIES_AT_A_TIME = 250
_ALARM_COLUMNS = (
    *("alarm_id", "series", "alarm_date", "break_date", "direction", "summary", "pace_before"),
    *("pace_after", "explanation", "statistic", "critical_value", "growth_after"),
    *("growth_after_low", "growth_after_high", "backfill", "unsupported_since"),
    *("acknowledged_by", "acknowledgement"),
)

# The training's first and last dates, the horizon, and the packed steps.
EpochTrace = tuple[date, date, int | None, bytes]


@dataclass(frozen=True, eq=False)
class History:
    """`status` has the series' name, kind, credit and settings, and its standing.

    Epochs, alarms and trends are oldest first. Each alarm and trend has `is_this_week`, for when
    it was found.
    """

    status: Record
    snapshot: Snapshot = field(default_factory=Snapshot)
    epochs: Sequence[EpochTrace] = ()
    alarms: Sequence[Record] = ()
    trends: Sequence[Record] = ()


def load_statuses(connection: Connection, run_id: int) -> list[Record]:
    """Of the series that were in the config, in the order of their names."""
    own = standings.alias()
    newest = select(func.max(own.c.run_id)).where(
        own.c.series_id == series.c.series_id, own.c.run_id <= run_id
    )
    is_newest = standings.c.run_id == newest.correlate(series).scalar_subquery()
    query = (
        select(
            series.c.name.label("series"),
            *series.c["kind", "credit", "settings", "changed_run_id"],
            standings,
        )
        .join_from(series, standings, (standings.c.series_id == series.c.series_id) & is_newest)
        .where(standings.c.status.is_not(None))
    )
    return sorted(records(connection, query), key=lambda row: row["series"])


def load_histories(
    connection: Connection, run: Record, statuses: Sequence[Record]
) -> Iterator[History]:
    run_id = run["run_id"]
    for start in range(0, len(statuses), _SERIES_AT_A_TIME):
        some = statuses[start : start + _SERIES_AT_A_TIME]
        series_ids = [row["series_id"] for row in some]
        current = load_snapshots(connection, series_ids)
        traces = _load_traces(connection, run_id, series_ids)
        alarms = _load_alarms(connection, run, [row["series"] for row in some])
        trends = load_trends(connection, series_ids, run_id, run["week_from"])
        for row, key in zip(some, series_ids, strict=True):
            has_changed = (row["changed_run_id"] or 0) > run_id
            snapshot = replay_snapshot(connection, key, run_id) if has_changed else current[key]
            yield History(row, snapshot, traces[key], alarms[row["series"]], trends[key])


def _load_traces(
    connection: Connection, run_id: int, series_ids: Sequence[int]
) -> dict[int, list[Any]]:
    query = (
        select(*epochs.c["series_id", "train_start", "train_end", "horizon", "steps"])
        .where(epochs.c.series_id.in_(series_ids), epochs.c.first_run_id <= run_id)
        .order_by(epochs.c.series_id, epochs.c.epoch_id)
    )
    traces = defaultdict(list)
    for row in connection.execute(query).all():
        traces[row[0]].append(row[1:])
    return traces


def _load_alarms(
    connection: Connection, run: Record, names: Sequence[str]
) -> dict[str, list[Record]]:
    log = view(connection, "alarm_log")
    query = (
        select(*log.c[_ALARM_COLUMNS], (runs.c.as_of >= run["week_from"]).label("is_this_week"))
        .join_from(log, runs, runs.c.run_id == log.c.run_id)
        .where(log.c.series.in_(names), log.c.run_id <= run["run_id"])
    )
    alarms = defaultdict(list)
    for alarm in sorted(records(connection, query), key=lambda alarm: alarm["alarm_date"]):
        if (alarm["unsupported_since"] or date.min) > run["as_of"]:
            alarm["unsupported_since"] = None
        alarms[alarm["series"]].append(alarm)
    return alarms
