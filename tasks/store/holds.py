"""Editions that are held back. Each stays on record, and a series has at most one still held."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

import numpy as np
from sqlalchemy import Connection, insert, or_, select, update

from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.tables import holds, series, utc_now

_IS_HELD = holds.c.outcome == "held"


@dataclass(frozen=True, eq=False)
class Hold:
    name: str
    run_id: int
    edition: Observations


def hold_edition(
    connection: Connection, series_id: int, run_id: int, edition: Observations, reason: str
) -> None:
    """The same edition, seen again, adds nothing."""
    content = {
        "dates": np.datetime_as_string(edition.dates).tolist(),
        "values": [None if math.isnan(value) else value for value in edition.values.tolist()],
        "provisional": edition.is_provisional.tolist(),
    }
    held = select(holds.c.edition).where(holds.c.series_id == series_id, _IS_HELD)
    if connection.scalar(held) == content:
        return
    close_holds(connection, [series_id], "replaced")
    row = {"series_id": series_id, "run_id": run_id, "reason": reason, "edition": content}
    connection.execute(insert(holds).values(outcome="held", **row))


def close_holds(
    connection: Connection, series_ids: Collection[int], outcome: Literal["replaced", "accepted"]
) -> None:
    statement = update(holds).where(holds.c.series_id.in_(series_ids), _IS_HELD)
    connection.execute(statement.values(outcome=outcome, closed_at=utc_now()))


def held_reasons(connection: Connection) -> dict[str, str]:
    """Why each held edition is held, by the series' name."""
    query = select(series.c.name, holds.c.reason).join_from(holds, series).where(_IS_HELD)
    return {row.name: row.reason for row in connection.execute(query)}


def load_holds(connection: Connection, name: str) -> list[Hold]:
    """The held edition of the series of this name, or of each group of that `[[series]]`."""
    query = (
        select(series.c.name, holds.c.run_id, holds.c.edition)
        .join_from(holds, series)
        .where(_IS_HELD, or_(series.c.name == name, series.c.entry == name))
        .order_by(holds.c.hold_id)
    )
    return [
        Hold(
            own_name,
            run_id,
            Observations(
                np.array(content["dates"], "datetime64[D]"),
                np.array(content["values"], np.float64),
                np.array(content["provisional"], np.bool_),
            ),
        )
        for own_name, run_id, content in connection.execute(query)
    ]
