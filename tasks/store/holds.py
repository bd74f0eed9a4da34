"""Editions that are held back. Each stays on record, and a series has at most one still held."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np
from sqlalchemy import Connection, func, insert, or_, select, update

from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.tables import holds, runs, series, utc_now

_IS_HELD = holds.c.outcome == "held"


@dataclass(frozen=True, eq=False)
class Held:
    """An edition that is held back, and why.

    The series has been held `since` that day, and so many further editions have `kept` it so.
    """

    edition: Observations
    reason: str
    since: date
    kept: int = 0


def hold_edition(
    connection: Connection, series_id: int, run_id: int, held: Held, before: Held | None
) -> None:
    """Put an edition in place of the one held before. The same one, seen again, adds nothing."""
    content = _as_json(held.edition)
    if before and _as_json(before.edition) == content:
        return
    # One copy serves for a hold that lasts.
    connection.execute(
        update(holds).where(holds.c.series_id == series_id, _IS_HELD).values(edition={})
    )
    close_holds(connection, [series_id], "replaced")
    row = vars(held) | {"series_id": series_id, "run_id": run_id, "edition": content}
    connection.execute(insert(holds).values(outcome="held", **row))


def close_holds(
    connection: Connection, series_ids: Collection[int], outcome: Literal["replaced", "accepted"]
) -> None:
    if series_ids:
        statement = update(holds).where(holds.c.series_id.in_(series_ids), _IS_HELD)
        connection.execute(statement.values(outcome=outcome, closed_at=utc_now()))


def held_reasons(connection: Connection) -> dict[str, str]:
    """Why each held edition is held, by the series' name."""
    query = select(series.c.name, holds.c.reason).join_from(holds, series).where(_IS_HELD)
    return {row.name: row.reason for row in connection.execute(query)}


def find_holds(connection: Connection, name: str) -> dict[str, int]:
    """The series of this name, or the groups of this entry, that are held; each with its run."""
    query = (
        select(series.c.name, holds.c.run_id)
        .join_from(holds, series)
        .where(_IS_HELD, or_(series.c.name == name, series.c.entry == name))
        .order_by(holds.c.hold_id)
    )
    return dict(connection.execute(query).all())


def load_held(connection: Connection, series_ids: Collection[int]) -> dict[int, Held]:
    query = (
        select(
            holds.c.series_id,
            holds.c.edition,
            holds.c.reason,
            holds.c.kept,
            func.coalesce(holds.c.since, runs.c.as_of),
        )
        .join_from(holds, runs)
        .where(_IS_HELD, holds.c.series_id.in_(series_ids))
    )
    return {
        series_id: Held(
            Observations(
                np.array(content["dates"], "datetime64[D]"),
                np.array(content["values"], np.float64),
                np.array(content["provisional"], np.bool_),
            ),
            reason,
            since,
            kept or 0,
        )
        for series_id, content, reason, kept, since in connection.execute(query)
    }


def _as_json(edition: Observations) -> dict[str, object]:
    return {
        "dates": np.datetime_as_string(edition.dates).tolist(),
        "values": [None if math.isnan(value) else value for value in edition.values.tolist()],
        "provisional": edition.is_provisional.tolist(),
    }
