"""Everything stored about each series as it stood after a run, for the report."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, func, select

from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store import recent
from rcawatch.tasks.store.nowcasts import Estimate, load_estimates
from rcawatch.tasks.store.observations import Snapshot, load_snapshots, replay_snapshot
from rcawatch.tasks.store.records import (
    AlarmFacts,
    AlarmFate,
    NamedStanding,
    RunRow,
    Standing,
    StoredStanding,
    read_rows,
)
from rcawatch.tasks.store.series import SHARED_SETTINGS, RecordedSettings
from rcawatch.tasks.store.tables import epochs, runs, series, standings, trends
from rcawatch.tasks.store.trends import ShownTrend, load_trends_where
from rcawatch.tasks.store.views import view

_SERIES_AT_A_TIME = 250


class EpochTrace(NamedTuple):
    """An epoch on a chart, with its packed steps. A scanned one has no id."""

    epoch_id: int | None
    train_start: date
    train_end: date
    horizon: int | None
    steps: bytes


class ShownAlarm(AlarmFacts, AlarmFate):
    """An alarm in the report. A scanned one has no id. `is_this_week` dates its finding."""

    alarm_id: int | None
    is_this_week: bool


class _PastStanding(StoredStanding):
    settings: RecordedSettings | None
    changed_run_id: int | None


@dataclass(frozen=True, eq=False)
class History:
    """All that the report shows of one series. Epochs, alarms and trends are oldest first.

    One that only adds to an earlier one has some of those, and gives its values from `values_from`.
    If its snapshot lacks older values, it can `load_whole`.
    """

    status: NamedStanding
    credit: str | None = None
    settings: RecordedSettings | None = None
    snapshot: Snapshot = field(default_factory=Snapshot)
    epochs: Sequence[EpochTrace] = ()
    alarms: Sequence[ShownAlarm] = ()
    trends: Sequence[ShownTrend] = ()
    estimates: Sequence[Estimate] = ()
    values_from: date = date.min
    load_whole: Callable[[], Snapshot] = Snapshot

    def every_value(self) -> Observations:
        return (self.load_whole() if self.snapshot.lacks_older else self.snapshot).newest


@dataclass(frozen=True, eq=False)
class _Events:
    epochs: Mapping[int, list[EpochTrace]]
    alarms: Mapping[str, list[ShownAlarm]]
    trends: Mapping[int | None, list[ShownTrend]]


class Histories:
    """Each series as a run left it, in the order of their names."""

    def __init__(self, connection: Connection, run: RunRow) -> None:
        self._connection, self._run = connection, run
        self._alarm_log = view(connection, "alarm_log")
        self._statuses = _load_statuses(connection, run["run_id"])
        self.names = [row["series"] for row in self._statuses]

    def whole(self) -> Iterator[History]:
        for some in self._batches():
            series_ids = [row["series_id"] for row in some]
            events = self._events(
                epochs.c.series_id.in_(series_ids),
                self._alarm_log.c.series.in_([row["series"] for row in some]),
                trends.c.series_id.in_(series_ids),
            )
            stored = load_snapshots(self._connection, series_ids)
            yield from self._assemble(some, events, stored, dict.fromkeys(series_ids, date.min))

    def since(self, run_id: int, fresh_from: date, fewest_values: int) -> Iterator[History]:
        """For the newest run, what to add to `whole` as that was at the end of an earlier one.

        Alarms in newly loaded history are among it if they are dated from `fresh_from`.
        Older values are left out if none has changed, and `fewest_values` remain.
        """
        events = self._events(
            epochs.c.epoch_id.in_(recent.recent_epochs(self._connection, run_id)),
            self._alarm_log.c.alarm_id.in_(recent.recent_alarms(self._run, run_id, fresh_from)),
            trends.c.trend_id.in_(recent.recent_trends(self._connection, self._run, run_id)),
        )
        changed_from = recent.changed_from(self._connection, run_id)
        for some in self._batches():
            series_ids = [row["series_id"] for row in some]
            stored = load_snapshots(self._connection, series_ids, with_older=False)
            wanting = [
                key
                for key, each in stored.items()
                if each.lacks_older
                and not _reaches(each.newest, changed_from.get(key, date.max), fewest_values)
            ]
            stored |= load_snapshots(self._connection, wanting)
            yield from self._assemble(some, events, stored, changed_from)

    def _batches(self) -> Iterator[Sequence[_PastStanding]]:
        for start in range(0, len(self._statuses), _SERIES_AT_A_TIME):
            yield self._statuses[start : start + _SERIES_AT_A_TIME]

    def _events(
        self,
        is_epoch: ColumnElement[bool],
        is_alarm: ColumnElement[bool],
        is_trend: ColumnElement[bool],
    ) -> _Events:
        connection, run = self._connection, self._run
        return _Events(
            _load_traces(connection, run["run_id"], is_epoch),
            _load_alarms(connection, run, is_alarm),
            load_trends_where(connection, is_trend, run["run_id"], run["week_from"]),
        )

    def _assemble(
        self,
        some: Sequence[_PastStanding],
        events: _Events,
        stored: Mapping[int, Snapshot],
        values_from: Mapping[int, date],
    ) -> Iterator[History]:
        connection, run_id = self._connection, self._run["run_id"]
        series_ids = [row["series_id"] for row in some]
        estimates = load_estimates(connection, series_ids, run_id)
        for row, key in zip(some, series_ids, strict=True):
            has_changed = (row["changed_run_id"] or 0) > run_id
            yield History(
                row,
                row["credit"],
                row["settings"],
                replay_snapshot(connection, key, run_id) if has_changed else stored[key],
                events.epochs[key],
                events.alarms[row["series"]],
                events.trends[key],
                estimates[key],
                values_from.get(key, date.max),
                partial(_load_whole, connection, key),
            )


def _reaches(newest: Observations, first: date, fewest: int) -> bool:
    span = newest.span
    return span is not None and span[0] <= first and len(newest) >= fewest


def _load_whole(connection: Connection, series_id: int) -> Snapshot:
    return load_snapshots(connection, [series_id])[series_id]


def _load_statuses(connection: Connection, run_id: int) -> list[_PastStanding]:
    """The standings of the series that were in the config, in the order of their names."""
    own = standings.alias()
    newest = select(func.max(own.c.run_id)).where(
        own.c.series_id == series.c.series_id, own.c.run_id <= run_id
    )
    is_newest = standings.c.run_id == newest.correlate(series).scalar_subquery()
    query = (
        select(
            series.c.name.label("series"),
            *series.c["series_id", "entry", "kind", "credit", "changed_run_id"],
            SHARED_SETTINGS,
            *standings.c[tuple(Standing.__annotations__)],
        )
        .join_from(series, standings, (standings.c.series_id == series.c.series_id) & is_newest)
        .where(standings.c.status.is_not(None))
    )
    return sorted(read_rows(connection, query, _PastStanding), key=lambda row: row["series"])


def _load_traces(
    connection: Connection, run_id: int, is_wanted: ColumnElement[bool]
) -> dict[int, list[EpochTrace]]:
    query = (
        select(epochs.c.series_id, *epochs.c[EpochTrace._fields])
        .where(is_wanted, epochs.c.first_run_id <= run_id)
        .order_by(epochs.c.epoch_id)
    )
    traces = defaultdict(list)
    for row in connection.execute(query).all():
        traces[row[0]].append(EpochTrace._make(row[1:]))
    return traces


def _load_alarms(
    connection: Connection, run: RunRow, is_wanted: ColumnElement[bool]
) -> dict[str, list[ShownAlarm]]:
    log = view(connection, "alarm_log")
    columns = (key for key in ShownAlarm.__annotations__ if key in log.c)
    query = (
        select(*log.c[tuple(columns)], (runs.c.as_of >= run["week_from"]).label("is_this_week"))
        .join_from(log, runs, runs.c.run_id == log.c.run_id)
        .where(is_wanted, log.c.run_id <= run["run_id"])
    )
    alarms = defaultdict(list)
    for alarm in sorted(
        read_rows(connection, query, ShownAlarm), key=lambda alarm: alarm["alarm_date"]
    ):
        if (alarm["unsupported_since"] or date.min) > run["as_of"]:
            alarm["unsupported_since"] = None
        alarms[alarm["series"]].append(alarm)
    return alarms
