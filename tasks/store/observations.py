"""Observations and their revisions, to which rows are only ever added, and their snapshots."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, Table, delete, func, select

from rcacore.nowcast.revisions import Revisions
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.bulk import insert_columns, insert_rows
from rcawatch.tasks.store.packing import (
    VALUE_BYTES,
    pack_observed,
    unpack_observed,
    unpack_revisions,
)
from rcawatch.tasks.store.runs import count_new_observations
from rcawatch.tasks.store.tables import change_starts, observations, series, snapshots


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A series' newest values, the first reports of those since revised, and its recent editions.

    One that was stored before editions were kept, and has been revised, `lacks_revisions`.
    """

    newest: Observations = field(default_factory=Observations)
    first_reports: Observations = field(default_factory=Observations)
    revisions: Revisions = field(default_factory=Revisions)
    lacks_revisions: bool = False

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

    def with_changes(
        self, changes: Observations, day: date, *, is_rebased: bool = False
    ) -> "Snapshot":
        """After the edition of that day. Editions from before a rebase say nothing of delay."""
        if not len(changes):
            return self
        old = self.newest.on(changes.dates)
        is_moved = old.values != changes.values
        newest, revised = self.newest.overlaid(changes).known, old[is_moved].known
        earlier = Revisions() if is_rebased else self.revisions
        revisions = earlier.after(day, newest.dates, old.dates[is_moved], old.values[is_moved])
        return Snapshot(newest, revised.overlaid(self.first_reports), revisions)


def load_snapshots(connection: Connection, series_ids: Collection[int]) -> Mapping[int, Snapshot]:
    """The stored values of these series, empty for one that has none."""
    rows = connection.execute(select(snapshots).where(snapshots.c.series_id.in_(series_ids)))
    found = {
        row.series_id: Snapshot(
            unpack_observed(row.newest),
            unpack_observed(row.first_reports),
            unpack_revisions(row.editions or b"", row.replaced or b""),
            lacks_revisions=row.editions is None and bool(row.first_reports),
        )
        for row in rows
    }
    return defaultdict(Snapshot, found)


def save_snapshots(connection: Connection, changed: Mapping[int, Snapshot]) -> None:
    connection.execute(delete(snapshots).where(snapshots.c.series_id.in_(changed)))
    rows = [
        {
            "series_id": series_id,
            "newest": pack_observed(each.newest),
            "first_reports": pack_observed(each.first_reports),
            "editions": each.revisions.editions.tobytes(),
            "replaced": each.revisions.replaced.tobytes(),
        }
        for series_id, each in changed.items()
    ]
    insert_rows(connection, snapshots, rows)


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
    connection: Connection, run_id: int, changes: Mapping[int, Observations]
) -> None:
    """Store each series' new, revised and withdrawn values."""
    changes = {key: each for key, each in changes.items() if len(each)}
    if not changes:
        return
    keys = {"series_id": np.array(list(changes))}
    insert_values(connection, observations, run_id, keys, list(changes.values()))
    starts = [
        {"run_id": run_id, "series_id": series_id, "first_date": each.dates.item(0)}
        for series_id, each in changes.items()
    ]
    insert_rows(connection, change_starts, starts)
    count_new_observations(connection, run_id, sum(map(len, changes.values())))


def insert_values(
    connection: Connection,
    table: Table,
    run_id: int,
    keys: Mapping[str, NDArray[Any]],
    parts: Sequence[Observations],
) -> None:
    """Insert a row for each dated value. Each of `keys` has an entry for each of the parts."""
    lengths = list(map(len, parts))
    if any(lengths):
        columns = {
            **{name: np.repeat(own, lengths) for name, own in keys.items()},
            "date": np.concatenate([each.dates for each in parts]),
            "run_id": np.full(sum(lengths), run_id),
            "value": np.concatenate([each.values for each in parts]),
            "provisional": np.concatenate([each.is_provisional for each in parts]),
        }
        insert_columns(connection, table, columns)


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
