"""Observations and their revisions, to which rows are only ever added, and their snapshots."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import cast

import numpy as np
from sqlalchemy import Connection, delete, func, select

from rcacore.nowcast.revisions import Revisions, reach_of
from rcacore.support.arrays import day_number
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.bulk import insert_rows
from rcawatch.tasks.store.packing import pack_observed, unpack_observed, unpack_revisions
from rcawatch.tasks.store.runs import count_new_observations
from rcawatch.tasks.store.tables import (
    change_starts,
    observations,
    older_values,
    runs,
    series,
    snapshots,
)
from rcawatch.tasks.store.value_rows import insert_values

# Values are put apart in lots of at least this many, since that rewrites all the older ones.
_FEWEST_PUT_APART = 256
# A window's start may slip back by this many values without the older ones being needed.
_SLACK = 16


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A series' newest values, the first reports of those since revised, and its recent editions.

    One that was stored before editions were kept, and has been revised, `lacks_revisions`.
    One that `lacks_older` values was loaded without those that are kept apart.
    """

    newest: Observations = field(default_factory=Observations)
    first_reports: Observations = field(default_factory=Observations)
    revisions: Revisions = field(default_factory=Revisions)
    lacks_revisions: bool = False
    lacks_older: bool = False

    def out_of_reach(self, start: date) -> int:
        """How many of the first values can have no bearing on an edition that starts then.

        Those just before it still do, since the delay is learnt from them.
        """
        days, replaced = self.newest.dates.view(np.int64), self.revisions.replaced["date"]
        ends = day_number(start), *self.revisions.editions["newest"].tolist()
        before = days[: days.searchsorted(replaced.min(initial=min(ends)))]
        return len(before) and len(before) - reach_of(before)

    def will_do_for(self, start: date) -> bool:
        """Whether it has all that such an edition needs, and not so much that more goes apart."""
        return not self.lacks_older or 0 < self.out_of_reach(start) < _FEWEST_PUT_APART + _SLACK

    def changes_in(self, edition: Observations) -> Observations:
        """An edition's new, revised, settled and withdrawn values. The last are blank.

        A stored date that the edition spans but lacks is withdrawn. Dates outside its span are
        kept, since many sources serve only a recent window.
        """
        if edition.span is None or not len(self.newest):
            return edition.known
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
        newest = self.newest.overlaid(changes).known
        earlier = Revisions() if is_rebased else self.revisions
        if not len(self.newest) or changes.dates[0] > self.newest.dates[-1]:
            revisions = earlier.after(day, newest.dates, changes.dates, changes.values * np.nan)
            return Snapshot(newest, self.first_reports, revisions, lacks_older=self.lacks_older)
        old = self.newest.on(changes.dates)
        is_moved = old.values != changes.values
        revised = old[is_moved].known
        revisions = earlier.after(day, newest.dates, old.dates[is_moved], old.values[is_moved])
        first_reports = revised.overlaid(self.first_reports)
        return Snapshot(newest, first_reports, revisions, lacks_older=self.lacks_older)


def load_snapshots(
    connection: Connection, series_ids: Collection[int], *, with_older: bool = True
) -> dict[int, Snapshot]:
    """The stored values of these series, empty for one that has none."""
    found: dict[int, Snapshot] = defaultdict(Snapshot)
    if not series_ids:
        return found
    older = older_values.c["newest", "first_reports"] if with_older else ()
    query = (
        select(*snapshots.c["series_id", "newest", "first_reports", "editions", "replaced"])
        .add_columns(older_values.c.series_id.is_not(None), *older)
        .outerjoin(older_values, older_values.c.series_id == snapshots.c.series_id)
        .where(snapshots.c.series_id.in_(series_ids))
    )
    rows = connection.execute(query).all()
    for key, newest, first, editions, replaced, has_older, *starts in rows:
        parts = [unpack_observed(newest), unpack_observed(first)]
        if has_older and starts:
            parts = [unpack_observed(a).overlaid(b) for a, b in zip(starts, parts, strict=True)]
        found[key] = Snapshot(
            parts[0],
            parts[1],
            unpack_revisions(editions or b"", replaced or b""),
            lacks_revisions=editions is None and len(parts[1]) > 0,
            lacks_older=bool(has_older) and not with_older,
        )
    return found


def save_snapshots(
    connection: Connection, changed: Mapping[int, Snapshot], windows: Mapping[int, date]
) -> None:
    """`windows` has the dates on which the next editions are expected to start, where known."""
    whole = [key for key, each in changed.items() if not each.lacks_older]
    connection.execute(delete(older_values).where(older_values.c.series_id.in_(whole)))
    connection.execute(delete(snapshots).where(snapshots.c.series_id.in_(changed)))
    rows, older_rows = [], []
    for key, each in changed.items():
        start = date.min
        if key in windows and not each.lacks_older and len(each.newest) > _FEWEST_PUT_APART:
            count = each.out_of_reach(windows[key]) - _SLACK
            if count >= _FEWEST_PUT_APART:
                start = cast(date, each.newest.dates.item(count))
                older_rows.append(_packed(key, each, date.min, start - timedelta(days=1)))
        editions, replaced = each.revisions.editions, each.revisions.replaced
        revisions = {"editions": editions.tobytes(), "replaced": replaced.tobytes()}
        rows.append(_packed(key, each, start, date.max) | revisions)
    insert_rows(connection, snapshots, rows)
    insert_rows(connection, older_values, older_rows)


def _packed(series_id: int, snapshot: Snapshot, first: date, last: date) -> dict[str, object]:
    newest = snapshot.newest.between(first, last)
    return {
        "series_id": series_id,
        "value_count": len(newest),
        "newest": pack_observed(newest),
        "first_reports": pack_observed(snapshot.first_reports.between(first, last)),
    }


def count_values(connection: Connection) -> dict[str, int]:
    """How many values each series has, by its name."""
    count = snapshots.c.value_count + func.coalesce(older_values.c.value_count, 0)
    query = select(series.c.name, count).join_from(snapshots, series).outerjoin(older_values)
    return {name: own for name, own in connection.execute(query)}  # noqa: C416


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


def first_changes(
    connection: Connection, series_ids: Collection[int], after_run: int
) -> dict[int, date]:
    """For each series that has changed since that run, the earliest date that did."""
    # With the runs listed, the key leads straight to each series' rows.
    later = select(runs.c.run_id).where(runs.c.run_id > after_run)
    query = (
        select(change_starts.c.series_id, func.min(change_starts.c.first_date))
        .where(change_starts.c.series_id.in_(series_ids), change_starts.c.run_id.in_(later))
        .group_by(change_starts.c.series_id)
    )
    return {series_id: day for series_id, day in connection.execute(query)}  # noqa: C416
