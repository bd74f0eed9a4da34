"""Editions that are held back. Each stays on record, and a series has at most one still held."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd
from sqlalchemy import Connection, insert, or_, select, update

from rcawatch.tasks.sources.base import Observed
from rcawatch.tasks.store.tables import holds, series, utc_now

_IS_HELD = holds.c.outcome == "held"


@dataclass(frozen=True, eq=False)
class Hold:
    name: str
    series_id: int
    run_id: int
    edition: Observed


def hold_edition(
    connection: Connection, series_id: int, run_id: int, edition: Observed, reason: str
) -> None:
    """The same edition, seen again, adds nothing."""
    content = {
        "values": {
            f"{day:%Y-%m-%d}": None if pd.isna(value) else value
            for day, value in edition.values.items()
        },
        "provisional": [f"{day:%Y-%m-%d}" for day in edition.provisional if day in edition.values],
    }
    held = select(holds.c.edition).where(holds.c.series_id == series_id, _IS_HELD)
    if connection.scalar(held) == content:
        return
    close_hold(connection, series_id, "replaced")
    row = {"series_id": series_id, "run_id": run_id, "reason": reason, "edition": content}
    connection.execute(insert(holds).values(outcome="held", **row))


def close_hold(
    connection: Connection, series_id: int, outcome: Literal["replaced", "accepted"]
) -> None:
    statement = update(holds).where(holds.c.series_id == series_id, _IS_HELD)
    connection.execute(statement.values(outcome=outcome, closed_at=utc_now()))


def held_reasons(connection: Connection) -> dict[str, str]:
    """By the series' name."""
    query = select(series.c.name, holds.c.reason).join_from(holds, series).where(_IS_HELD)
    return {row.name: row.reason for row in connection.execute(query)}


def load_holds(connection: Connection, name: str) -> list[Hold]:
    """For the series of this name, or each group of the `[[series]]` of this name."""
    query = (
        select(series.c.name, holds)
        .join_from(holds, series)
        .where(_IS_HELD, or_(series.c.name == name, series.c.entry == name))
        .order_by(holds.c.hold_id)
    )
    found = []
    for row in connection.execute(query):
        by_date = row.edition["values"]
        values = pd.Series(list(by_date.values()), pd.DatetimeIndex(list(by_date)), dtype=float)
        edition = Observed(values.sort_index(), pd.DatetimeIndex(row.edition["provisional"]))
        found.append(Hold(row.name, row.series_id, row.run_id, edition))
    return found
