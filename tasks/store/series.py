"""Each series' row: its name, its standing, and where its cycle resumes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from sqlalchemy import Connection, Row, insert, literal, select, update

from rcawatch.tasks.store.bulk import insert_rows, update_rows
from rcawatch.tasks.store.tables import series, standings
from rcawatch.tasks.store.views import Record, records

Status = Literal["monitoring", "training", "too_small", "stale", "suspect", "failed"]
SeriesRow = Row[Any]

NEEDS_ATTENTION: tuple[Status, ...] = ("failed", "suspect", "stale")
ACCEPTED = "The held edition was accepted. The next run judges it."


@dataclass(frozen=True)
class Standing:
    """`boundary_share` is the newest statistic over its critical value; 1 raises an alarm.

    `recent_change` is the share by which the newest week, or value, exceeds the one before.
    `trend` and its growth are None where they cannot be judged. `height` is the level beside the
    series' own past, in words, and `peak_share` its share of the record. `doubling_days` is how
    long the present trend took for its latest doubling or halving.
    """

    status: Status
    reason: str
    boundary_share: float | None = None
    last_observation: date | None = None
    last_value: float | None = None
    recent_change: float | None = None
    trend: str | None = None
    trend_since: date | None = None
    growth: float | None = None
    growth_low: float | None = None
    growth_high: float | None = None
    pace: str | None = None
    pace_interval: str | None = None
    height: str | None = None
    peak_share: float | None = None
    doubling_days: int | None = None


def load_series(connection: Connection, names: Collection[str]) -> dict[str, SeriesRow]:
    rows = connection.execute(select(series).where(series.c.name.in_(names)))
    return {row.name: row for row in rows}


def ensure_series(connection: Connection, names: Collection[str]) -> dict[str, SeriesRow]:
    """With a row made for each new name."""
    found = load_series(connection, names)
    new = [name for name in names if name not in found]
    insert_rows(connection, series, [{"name": name} for name in new])
    return found | load_series(connection, new) if new else found


def update_series(connection: Connection, changes: Mapping[int, dict[str, Any]]) -> None:
    update_rows(connection, series, changes)


def group_names(connection: Connection) -> dict[str, set[str]]:
    """By entry, every group that its source has ever had, so that one that vanishes is noticed."""
    query = select(series.c.entry, series.c.name).where(series.c.name != series.c.entry)
    groups: dict[str, set[str]] = {}
    for entry, name in connection.execute(query):
        groups.setdefault(entry, set()).add(name)
    return groups


def load_standings(connection: Connection) -> dict[int, Record]:
    """Each series as it stands now, by id. `status` is None unless the config has it."""
    labels = series.c["series_id", "entry", "kind", "credit"]
    query = select(
        series.c.name.label("series"), *labels, *series.c[tuple(Standing.__annotations__)]
    )
    return {row["series_id"]: row for row in records(connection, query)}


def save_standings(
    connection: Connection, run_id: int, new: Mapping[str, Standing], rows: Mapping[str, SeriesRow]
) -> None:
    """By name. One that is as it was costs no row."""
    changed = {
        rows[name].series_id: vars(standing)
        for name, standing in new.items()
        if any(getattr(rows[name], key) != value for key, value in vars(standing).items())
    }
    update_series(connection, changed)
    history = [{"series_id": key, "run_id": run_id} | each for key, each in changed.items()]
    insert_rows(connection, standings, history)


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
