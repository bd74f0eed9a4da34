"""Everything stored about each series as it stood after a run, for the report."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

from sqlalchemy import Connection, func, select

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
from rcawatch.tasks.store.series import RecordedSettings
from rcawatch.tasks.store.tables import epochs, runs, series, standings
from rcawatch.tasks.store.trends import ShownTrend, load_trends
from rcawatch.tasks.store.views import view

_SERIES_AT_A_TIME = 250

# The training's first and last dates, the horizon, and the packed steps.
EpochTrace = tuple[date, date, int | None, bytes]


class ShownAlarm(AlarmFacts, AlarmFate):
    """An alarm in the report. A scanned one has no id. `is_this_week` dates its finding."""

    alarm_id: int | None
    is_this_week: bool


class _PastStanding(StoredStanding):
    settings: RecordedSettings | None
    changed_run_id: int | None


@dataclass(frozen=True, eq=False)
class History:
    """All that the report shows of one series. Epochs, alarms and trends are oldest first."""

    status: NamedStanding
    credit: str | None = None
    settings: RecordedSettings | None = None
    snapshot: Snapshot = field(default_factory=Snapshot)
    epochs: Sequence[EpochTrace] = ()
    alarms: Sequence[ShownAlarm] = ()
    trends: Sequence[ShownTrend] = ()
    estimates: Sequence[Estimate] = ()


def load_histories(connection: Connection, run: RunRow) -> Iterator[History]:
    """Each series as that run left it, in the order of their names."""
    run_id = run["run_id"]
    statuses = _load_statuses(connection, run_id)
    for start in range(0, len(statuses), _SERIES_AT_A_TIME):
        some = statuses[start : start + _SERIES_AT_A_TIME]
        series_ids = [row["series_id"] for row in some]
        current = load_snapshots(connection, series_ids)
        traces = _load_traces(connection, run_id, series_ids)
        alarms = _load_alarms(connection, run, [row["series"] for row in some])
        trends = load_trends(connection, series_ids, run_id, run["week_from"])
        estimates = load_estimates(connection, series_ids, run_id)
        for row, key in zip(some, series_ids, strict=True):
            has_changed = (row["changed_run_id"] or 0) > run_id
            snapshot = replay_snapshot(connection, key, run_id) if has_changed else current[key]
            yield History(
                row,
                row["credit"],
                row["settings"],
                snapshot,
                traces[key],
                alarms[row["series"]],
                trends[key],
                estimates[key],
            )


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
            *series.c["series_id", "entry", "kind", "credit", "settings", "changed_run_id"],
            *standings.c[tuple(Standing.__annotations__)],
        )
        .join_from(series, standings, (standings.c.series_id == series.c.series_id) & is_newest)
        .where(standings.c.status.is_not(None))
    )
    return sorted(read_rows(connection, query, _PastStanding), key=lambda row: row["series"])


def _load_traces(
    connection: Connection, run_id: int, series_ids: Sequence[int]
) -> dict[int, list[EpochTrace]]:
    query = (
        select(*epochs.c["series_id", "train_start", "train_end", "horizon", "steps"])
        .where(epochs.c.series_id.in_(series_ids), epochs.c.first_run_id <= run_id)
        .order_by(epochs.c.series_id, epochs.c.epoch_id)
    )
    traces = defaultdict(list)
    for series_id, first, last, horizon, steps in connection.execute(query).all():
        traces[series_id].append((first, last, horizon, steps))
    return traces


def _load_alarms(
    connection: Connection, run: RunRow, names: Sequence[str]
) -> dict[str, list[ShownAlarm]]:
    log = view(connection, "alarm_log")
    columns = (key for key in ShownAlarm.__annotations__ if key in log.c)
    query = (
        select(*log.c[tuple(columns)], (runs.c.as_of >= run["week_from"]).label("is_this_week"))
        .join_from(log, runs, runs.c.run_id == log.c.run_id)
        .where(log.c.series.in_(names), log.c.run_id <= run["run_id"])
    )
    alarms = defaultdict(list)
    for alarm in sorted(
        read_rows(connection, query, ShownAlarm), key=lambda alarm: alarm["alarm_date"]
    ):
        if (alarm["unsupported_since"] or date.min) > run["as_of"]:
            alarm["unsupported_since"] = None
        alarms[alarm["series"]].append(alarm)
    return alarms
