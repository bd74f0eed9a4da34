"""Everything stored about one series, for its part of the report."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd
from sqlalchemy import Connection, select

from rcacore.transforms import Kind
from rcawatch.tasks.store.observations import load_observed
from rcawatch.tasks.store.tables import daily_statistics, epochs, series
from rcawatch.tasks.store.views import Record, read_alarms


@dataclass(frozen=True, eq=False)
class History:
    """`boundary_shares` has a dated path for each epoch. `alarms` runs from newest to oldest."""

    kind: Kind
    values: pd.Series
    boundary_shares: Sequence[dict[date, float]]
    alarms: Sequence[Record]


def load_history(connection: Connection, name: str) -> History | None:
    """None for a series that has never been judged."""
    row = connection.execute(select(series).where(series.c.name == name)).one()
    if row.settings is None:
        return None
    share = daily_statistics.c.statistic / epochs.c.critical_value
    steps = (
        select(epochs.c.epoch_id, daily_statistics.c.date, share)
        .join_from(epochs, daily_statistics)
        .where(epochs.c.series_id == row.series_id)
        .order_by(daily_statistics.c.date)
    )
    paths: dict[int, dict[date, float]] = {}
    for epoch_id, day, reached in connection.execute(steps):
        paths.setdefault(epoch_id, {})[day] = reached

    return History(
        kind=row.settings["kind"],
        values=load_observed(connection, row.series_id).values,
        boundary_shares=list(paths.values()),
        alarms=read_alarms(connection, series=name)[::-1],
    )
