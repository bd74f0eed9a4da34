"""The record of what has been noticed about each series' data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection

from rcawatch.tasks.store.bulk import insert_rows
from rcawatch.tasks.store.tables import data_notices


@dataclass(frozen=True)
class FoundNotice:
    """A fault that the value of `date` made plain. A `backfill` one is recorded, and not mailed."""

    date: date
    topic: str
    notice: str
    backfill: bool


def insert_data_notices(
    connection: Connection, run_id: int, found: Mapping[int, Sequence[FoundNotice]]
) -> None:
    rows = [
        {"series_id": key, "run_id": run_id, **vars(each)} for key in found for each in found[key]
    ]
    insert_rows(connection, data_notices, rows)
