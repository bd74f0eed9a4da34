"""Each series' newest estimates of its late counts. They are replaced, since they are no facts."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date
from typing import TypedDict

from sqlalchemy import Connection, delete, select

from rcacore.nowcast.expected import Nowcast
from rcawatch.tasks.store.bulk import insert_rows
from rcawatch.tasks.store.records import read_rows
from rcawatch.tasks.store.tables import nowcasts


class Estimate(TypedDict):
    """One date's count as reported, and what it is expected to become, with a 95% band."""

    date: date
    reported: float
    expected: float
    expected_low: float
    expected_high: float


class _StoredEstimate(Estimate):
    series_id: int


def estimates_of(nowcast: Nowcast | None) -> list[Estimate]:
    if nowcast is None:
        return []
    columns = nowcast.dates, nowcast.reported, nowcast.expected, nowcast.low, nowcast.high
    return [
        Estimate(date=day, reported=reported, expected=middle, expected_low=low, expected_high=high)
        for day, reported, middle, low, high in zip(*(c.tolist() for c in columns), strict=True)
    ]


def save_nowcasts(connection: Connection, run_id: int, found: Mapping[int, Nowcast | None]) -> None:
    connection.execute(delete(nowcasts).where(nowcasts.c.series_id.in_(found)))
    rows = [
        {"series_id": key, "run_id": run_id, **each}
        for key, nowcast in found.items()
        for each in estimates_of(nowcast)
    ]
    insert_rows(connection, nowcasts, rows)


def load_estimates(
    connection: Connection, series_ids: Collection[int], run_id: int
) -> Mapping[int, list[Estimate]]:
    """By series, the estimates that stood after that run, unless a later one has replaced them."""
    query = (
        select(*nowcasts.c[tuple(_StoredEstimate.__annotations__)])
        .where(nowcasts.c.series_id.in_(series_ids), nowcasts.c.run_id <= run_id)
        .order_by(nowcasts.c.series_id, nowcasts.c.date)
    )
    found: dict[int, list[Estimate]] = defaultdict(list)
    for row in read_rows(connection, query, _StoredEstimate):
        found[row["series_id"]].append(row)
    return found
