"""Each series' row: its name, its standing, and where its cycle and its trend resume."""

from __future__ import annotations

import json
from collections.abc import Callable, Collection, Mapping, Sized
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypedDict, TypeVar, cast

from sqlalchemy import (
    Connection,
    Dialect,
    Text,
    TypeDecorator,
    func,
    insert,
    literal,
    select,
    update,
)

from rcawatch.tasks.store.bulk import insert_rows, update_rows
from rcawatch.tasks.store.records import (
    NEEDS_ATTENTION,
    AnyRow,
    Standing,
    StoredStanding,
    read_rows,
)
from rcawatch.tasks.store.tables import series, standings

if TYPE_CHECKING:
    from rcacore.trend.calls import Way

ACCEPTED = "The held edition was accepted. The next run judges it."

# A series' options, covariates and exclusions, as the JSON that is stored.
RecordedSettings = Mapping[str, Any]
# By the topic of a fault in the data, the last date that its notices cover, in ISO form.
Noticed = Mapping[str, str]


class _SharedJson(TypeDecorator[RecordedSettings]):
    """JSON that many rows have in common, so that it is parsed once. It must not be changed."""

    impl, cache_ok = Text, True
    _parse = staticmethod(lru_cache(json.loads))

    def process_result_value(self, value: str | None, dialect: Dialect) -> RecordedSettings | None:
        return None if value is None else self._parse(value)


SHARED_SETTINGS = series.c.settings.cast(_SharedJson).label("settings")


class Examined(TypedDict):
    """The words of each doubt about a series, by topic, and of any excess drift.

    They hold for the values and settings that have this `checksum`.
    """

    checksum: int
    doubts: dict[str, str]
    drift: str | None


@dataclass(frozen=True)
class CycleProgress:
    """Where a series' cycle resumes, with what settings, and the dates judged so far."""

    settings: RecordedSettings
    train_from: date
    monitor_after: date
    judged_from: date
    judged_through: date


@dataclass(frozen=True)
class TrendProgress:
    """Where a series' trend resumes, and the milestones of its rise that have been told."""

    logged_trend: Way | None = None
    logged_since: date | None = None
    trend_through: date | None = None
    told_quadruplings: int | None = None
    told_record: bool | None = None


@dataclass(frozen=True)
class TrainingProgress:
    """The most values that a series' present training has had, and since when. None outside one."""

    trained: int | None = None
    advanced_on: date | None = None


@dataclass(frozen=True)
class Progress:
    """All that judging a series remembers from one run to the next."""

    cycle: CycleProgress | None = None
    trend: TrendProgress = TrendProgress()
    training: TrainingProgress = TrainingProgress()
    noticed: Noticed | None = None
    examined: Examined | None = None


@dataclass(frozen=True, eq=False)
class FeedRow:
    """The part of a series' row that storing an edition needs."""

    series_id: int
    entry: str | None
    credit: str | None
    edition_span: tuple[date, date] | None
    archive_through: date | None


@dataclass(frozen=True, eq=False)
class SeriesRow(FeedRow):
    """A row of the table `series`, whose declaration explains the columns."""

    standing: Standing
    progress: Progress
    changed_run_id: int
    judged_run_id: int
    fingerprint: str | None
    valid_through: date


_Row = TypeVar("_Row", bound=FeedRow)


def load_feeds(connection: Connection, names: Collection[str]) -> dict[str, FeedRow]:
    query = select(
        *series.c["name", "series_id", "entry", "credit"],
        *series.c["edition_from", "edition_through", "archive_through"],
    )
    rows = connection.execute(query.where(series.c.name.in_(names))).all()
    return {
        name: FeedRow(key, entry, credit, first and (first, last), archive_through)
        for name, key, entry, credit, first, last, archive_through in rows
    }


def load_series(connection: Connection, names: Collection[str]) -> dict[str, SeriesRow]:
    if not names:
        return {}
    columns = dict(series.c.items()) | {"settings": SHARED_SETTINGS}
    rows = connection.execute(select(*columns.values()).where(series.c.name.in_(names))).all()
    return {row.name: _series_row(dict(zip(columns, row, strict=True))) for row in rows}


def ensure_series(
    connection: Connection,
    names: Collection[str],
    load: Callable[[Connection, Collection[str]], dict[str, _Row]],
) -> dict[str, _Row]:
    """Load these series, after making a row for each new name."""
    found = load(connection, names)
    new = [name for name in names if name not in found]
    insert_rows(connection, series, [{"name": name} for name in new])
    return found | load(connection, new) if new else found


def update_series(connection: Connection, changes: Mapping[int, AnyRow]) -> None:
    update_rows(connection, series, changes)


def edition_columns(
    row: FeedRow, span: tuple[date, date] | None, changes: Sized, run_id: int
) -> dict[str, object]:
    """The columns to set after a sound edition with this span and these changes, if any."""
    columns: dict[str, object] = {"changed_run_id": run_id} if len(changes) else {}
    if span and span != row.edition_span:
        columns |= {"edition_from": span[0], "edition_through": span[1]}
    return columns


def group_names(connection: Connection) -> dict[str, set[str]]:
    """By entry, every group that its source has ever had, so that one that vanishes is noticed."""
    query = select(series.c.entry, series.c.name).where(series.c.name != series.c.entry)
    groups: dict[str, set[str]] = {}
    for entry, name in connection.execute(query):
        groups.setdefault(entry, set()).add(name)
    return groups


def live_entries(connection: Connection) -> set[str]:
    """The entries of the config that last ran."""
    return set(connection.scalars(select(series.c.entry).where(series.c.status.is_not(None))))


def load_standings(connection: Connection) -> dict[int, StoredStanding]:
    """Each series as it stands now, by id."""
    worked_out = {
        "series": series.c.name,
        "status": func.coalesce(series.c.status, "retired"),
        "reason": func.coalesce(series.c.reason, ""),
    }
    columns = (
        worked_out[key].label(key) if key in worked_out else series.c[key]
        for key in StoredStanding.__annotations__
    )
    return {
        row["series_id"]: row for row in read_rows(connection, select(*columns), StoredStanding)
    }


def log_standings(connection: Connection, run_id: int, changed: Mapping[int, Standing]) -> None:
    """Add to the history of standings. The caller puts them in `series` too."""
    history = [{"series_id": key, "run_id": run_id, **each} for key, each in changed.items()]
    insert_rows(connection, standings, history)


def is_any_watched(connection: Connection) -> bool:
    query = select(series.c.series_id).where(series.c.status.not_in(NEEDS_ATTENTION))
    return connection.scalar(query.limit(1)) is not None


def mark_checked(connection: Connection, run_id: int, names: Collection[str]) -> None:
    connection.execute(update(series).where(series.c.name.in_(names)).values(checked_run_id=run_id))


def retire_unchecked(connection: Connection, run_id: int) -> None:
    """Take series that have left the config out of the status list. Their history stays."""
    is_unchecked = series.c.checked_run_id != run_id
    left = select(series.c.series_id, literal(run_id)).where(is_unchecked)
    connection.execute(insert(standings).from_select(["series_id", "run_id"], left))
    kept = "last_observation", "last_value"
    standing = [key for key in Standing.__annotations__ if key not in kept]
    cleared = dict.fromkeys([*standing, "checked_run_id", "fingerprint"])
    connection.execute(update(series).where(is_unchecked).values(cleared))


def _series_row(row: Mapping[str, Any]) -> SeriesRow:
    def part(shape: type) -> dict[str, Any]:
        return {key: row[key] for key in shape.__annotations__}

    cycle = None if row["settings"] is None else CycleProgress(**part(CycleProgress))
    return SeriesRow(
        series_id=row["series_id"],
        entry=row["entry"],
        credit=row["credit"],
        standing=cast(Standing, part(Standing) | {"status": row["status"] or "retired"}),
        progress=Progress(
            cycle,
            TrendProgress(**part(TrendProgress)),
            TrainingProgress(**part(TrainingProgress)),
            row["noticed"],
            row["examined"],
        ),
        edition_span=row["edition_from"] and (row["edition_from"], row["edition_through"]),
        archive_through=row["archive_through"],
        changed_run_id=row["changed_run_id"] or 0,
        judged_run_id=row["judged_run_id"] or 0,
        fingerprint=row["fingerprint"],
        valid_through=row["valid_through"] or date.min,
    )
