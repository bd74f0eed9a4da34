"""Observations and their revisions, to which rows are only ever added, and their snapshots."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date

import numpy as np
from sqlalchemy import Connection, delete, func, select

from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.bulk import insert_columns, insert_rows
from rcawatch.tasks.store.packing import VALUE_BYTES, pack_observed, unpack_observed
from rcawatch.tasks.store.runs import count_new_observations
from rcawatch.tasks.store.tables import change_starts, observations, series, snapshots


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The newest value for each date, and the first one for each date that has been revised."""

    newest: Observations = field(default_factory=Observations)
    first_reports: Observations = field(default_factory=Observations)

    def changes_in(self, edition: Observations) -> Observations:
        """An edition's new, revised, settled and withdrawn values. The last are blank.

        A stored date that the edition spans but lacks is withdrawn. Dates outside its span are
        kept, since many sources serve only a recent window.
        """
        if edition.span is None:
            return edition
        stored = self.newest.between(*edition.span)
        if not np.array_equal(stored.dates, edition.dates[: len(stored)]):
            edition = edition.on(np.union1d(stored.dates, edition.dates))
        old, is_blank = stored.on(edition.dates), np.isnan(edition.values)
        flags = edition.is_provisional & ~is_blank
        differs = (edition.values != old.values) | (flags != old.is_provisional)
        is_change = differs & ~(is_blank & np.isnan(old.values))
        return Observations(edition.dates, edition.values, flags)[is_change]

    def with_changes(self, changes: Observations) -> "Snapshot":
        old = self.newest.on(changes.dates)
        revised = old.dropping(np.isnan(old.values) | (old.values == changes.values))
        return Snapshot(self.newest.overlaid(changes).known, revised.overlaid(self.first_reports))


def load_snapshots(connection: Connection, series_ids: Collection[int]) -> Mapping[int, Snapshot]:
    """The stored values of these series, empty for one that has none."""
    rows = connection.execute(select(snapshots).where(snapshots.c.series_id.in_(series_ids)))
    found = {row[0]: Snapshot(*map(unpack_observed, row[1:])) for row in rows}
    return defaultdict(Snapshot, found)


def count_values(connection: Connection) -> dict[str, int]:
    """How many values each series has, by its name."""
    query = select(series.c.name, func.length(snapshots.c.newest)).join_from(snapshots, series)
    return {name: length // VALUE_BYTES for name, length in connection.execute(query)}


def replay_snapshot(connection: Connection, series_id: int, run_id: int) -> Snapshot:
    """A series' stored values as they stood after that run."""
    query = (
        select(*observations.c["date", "value", "provisional"])
        .where(observations.c.series_id == series_id, observations.c.run_id <= run_id)
        .order_by(observations.c.date, observations.c.run_id)
    )
    rows = connection.execute(query).all()
    if not rows:
        return Snapshot()
    dates, values, flags = zip(*rows, strict=True)
    log = Observations(np.array(dates, "datetime64[D]"), np.array(values, float), np.array(flags))
    is_first = np.append(True, log.dates[1:] != log.dates[:-1])
    first, newest = log[is_first], log[np.roll(is_first, -1)]
    return Snapshot(newest.known, first[first.values != newest.values])


def append_changes(
    connection: Connection,
    run_id: int,
    stored: Mapping[int, Snapshot],
    changes: Mapping[int, Observations],
) -> None:
    """Store what has changed. Both mappings are by series, and no series' changes are empty."""
    if not changes:
        return
    lengths = [len(each) for each in changes.values()]
    columns = {
        "series_id": np.repeat(list(changes), lengths),
        "date": np.concatenate([each.dates for each in changes.values()]),
        "run_id": np.full(sum(lengths), run_id),
        "value": np.concatenate([each.values for each in changes.values()]),
        "provisional": np.concatenate([each.is_provisional for each in changes.values()]),
    }
    insert_columns(connection, observations, columns)
    starts = [
        {"run_id": run_id, "series_id": series_id, "first_date": each.dates.item(0)}
        for series_id, each in changes.items()
    ]
    insert_rows(connection, change_starts, starts)

    updated = {key: stored[key].with_changes(each) for key, each in changes.items()}
    connection.execute(delete(snapshots).where(snapshots.c.series_id.in_(changes)))
    rows = [
        {
            "series_id": series_id,
            "newest": pack_observed(snapshot.newest),
            "first_reports": pack_observed(snapshot.first_reports),
        }
        for series_id, snapshot in updated.items()
    ]
    insert_rows(connection, snapshots, rows)
    count_new_observations(connection, run_id, sum(lengths))


def first_changes(
    connection: Connection, series_ids: Collection[int], after_run: int
) -> dict[int, date]:
    """For each series that has changed since that run, the earliest date that did."""
    query = (
        select(change_starts.c.series_id, func.min(change_starts.c.first_date))
        .where(change_starts.c.series_id.in_(series_ids), change_starts.c.run_id > after_run)
        .group_by(change_starts.c.series_id)
    )
    return {series_id: day for series_id, day in connection.execute(query)}  # noqa: C416
