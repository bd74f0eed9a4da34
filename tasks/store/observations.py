"""Observations and their revisions. Rows are only ever added."""

from collections.abc import Sequence
from datetime import date

import pandas as pd
from sqlalchemy import Connection, func, insert, select

from rcacore.dated import dates_of
from rcawatch.tasks.sources.base import Observed
from rcawatch.tasks.store.tables import observations


def load_observed(connection: Connection, series_id: int) -> Observed:
    """The newest value for each date, in date order."""
    query = (
        select(observations.c.date, observations.c.value, observations.c.provisional)
        .where(observations.c.series_id == series_id)
        .order_by(observations.c.date, observations.c.run_id)
    )
    newest = {day: (value, flag) for day, value, flag in connection.execute(query)}
    dates = pd.DatetimeIndex(list(newest))
    values = pd.Series([value for value, _ in newest.values()], dates, dtype=float)
    return Observed(values.dropna(), dates[[flag for _, flag in newest.values()]])


def append_changes(
    connection: Connection, series_id: int, run_id: int, stored: Observed, edition: Observed
) -> int:
    """Add a row for each new, revised, settled or withdrawn value, and say how many.

    A stored date that the edition spans but lacks is withdrawn. Dates outside its span are
    kept, since many sources serve only a recent window.
    """
    if edition.values.empty:
        return 0
    span = dates_of(edition.values)
    new, old = edition.values.align(stored.values.loc[span.min() : span.max()], join="outer")
    is_flagged = new.notna() & new.index.isin(edition.provisional)
    differs = (new != old) | (is_flagged != old.index.isin(stored.provisional))
    changes = new[differs & (new.notna() | old.notna())]
    rows = [
        {
            "series_id": series_id,
            "date": day,
            "run_id": run_id,
            "value": None if pd.isna(value) else value,
            "provisional": flag,
        }
        for day, value, flag in zip(
            dates_of(changes).date,
            changes.tolist(),
            is_flagged[changes.index].tolist(),
            strict=True,
        )
    ]
    if rows:
        connection.execute(insert(observations), rows)
    return len(rows)


def first_change(connection: Connection, series_ids: Sequence[int], after_run: int) -> date | None:
    """The earliest date whose value, in any of these series, has changed since that run."""
    query = select(func.min(observations.c.date)).where(
        observations.c.series_id.in_(series_ids), observations.c.run_id > after_run
    )
    earliest: date | None = connection.scalar(query)
    return earliest
