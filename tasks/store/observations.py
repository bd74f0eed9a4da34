"""Observations and their revisions. Rows are only ever added."""

import pandas as pd
from sqlalchemy import Connection, insert, select

from rcacore.dated import dates_of
from tasks.store.tables import observations


def load_values(connection: Connection, series_id: int) -> pd.Series:
    """The newest value for each date, in date order."""
    query = (
        select(observations.c.date, observations.c.value)
        .where(observations.c.series_id == series_id)
        .order_by(observations.c.date, observations.c.run_id)
    )
    newest = {row.date: row.value for row in connection.execute(query)}
    return pd.Series(list(newest.values()), pd.DatetimeIndex(list(newest)), dtype=float).dropna()


def append_changes(connection: Connection, series_id: int, run_id: int, edition: pd.Series) -> int:
    """Add a row for each new, revised or withdrawn value, and say how many.

    A stored date that the edition spans but lacks is withdrawn. Dates outside its span are
    kept, since many sources serve only a recent window.
    """
    if edition.empty:
        return 0
    dates = dates_of(edition)
    stored = load_values(connection, series_id).loc[dates.min() : dates.max()]
    new, old = edition.align(stored, join="outer")
    changes = new[(new != old) & (new.notna() | old.notna())]
    rows = [
        {
            "series_id": series_id,
            "date": day,
            "run_id": run_id,
            "value": None if pd.isna(value) else value,
        }
        for day, value in zip(dates_of(changes).date, changes.tolist(), strict=True)
    ]
    if rows:
        connection.execute(insert(observations), rows)
    return len(rows)
