"""Whether revised data still supports an alarm. The alarm itself is never rewritten."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection, insert, select, union

from rcawatch.tasks.store.series import RecordedSettings
from rcawatch.tasks.store.tables import alarm_reviews, alarms, epoch_settings, epochs


@dataclass(frozen=True, eq=False)
class PastAlarm:
    """An alarm on record, with enough of its epoch to watch that again."""

    alarm_id: int
    alarm_date: date
    direction: str
    summary: str
    train_start: date
    train_end: date
    horizon: int | None
    critical_value: float
    differenced: Sequence[bool]
    settings: RecordedSettings
    is_supported: bool = True
    was_reviewed: bool = False

    def is_reached_from(self, changed_from: date | None) -> bool:
        """Whether a revision from that date on calls for a review, as in `load_reviewable`."""
        return changed_from is not None and (self.alarm_date >= changed_from or self.was_reviewed)


@dataclass(frozen=True)
class Review:
    """A change in whether the data supports an alarm."""

    alarm: PastAlarm
    is_supported: bool

    @property
    def withdraws(self) -> bool:
        """Whether the alarm is taken back now. That happens once, whatever the data does later."""
        return not (self.is_supported or self.alarm.was_reviewed)


def load_reviewable(
    connection: Connection, changed_from: Mapping[int, date]
) -> Mapping[int, list[PastAlarm]]:
    """By series, the alarms dated since its first change, and those reviewed before."""
    newest = (
        select(alarm_reviews.c.supported)
        .where(alarm_reviews.c.alarm_id == alarms.c.alarm_id)
        .order_by(alarm_reviews.c.run_id.desc())
        .limit(1)
        .scalar_subquery()
    )
    query = select(
        *alarms.c["alarm_id", "alarm_date", "direction", "summary"],
        epochs,
        epoch_settings.c.settings,
        newest.label("supported"),
    ).join_from(alarms, epochs)
    query = query.join(epoch_settings, epoch_settings.c.settings_id == epochs.c.settings_id)
    query = query.order_by(alarms.c.alarm_date)
    by_date = defaultdict(list)
    for series_id, first in changed_from.items():
        by_date[first].append(series_id)
    found: dict[int, list[PastAlarm]] = defaultdict(list)
    for first, series_ids in by_date.items():
        # Asked apart, so that the older alarms' own rows are never read.
        own = select(alarms.c.alarm_id).where(alarms.c.series_id.in_(series_ids))
        reached = union(
            own.where(alarms.c.alarm_date >= first),
            own.where(alarms.c.alarm_id.in_(select(alarm_reviews.c.alarm_id))),
        )
        for row in connection.execute(query.where(alarms.c.alarm_id.in_(reached))):
            found[row.series_id].append(
                PastAlarm(
                    alarm_id=row.alarm_id,
                    alarm_date=row.alarm_date,
                    direction=row.direction,
                    summary=row.summary,
                    train_start=row.train_start,
                    train_end=row.train_end,
                    horizon=row.horizon,
                    critical_value=row.critical_value,
                    differenced=[each["differenced"] for each in row.covariates],
                    settings=json.loads(row.settings),
                    is_supported=row.supported is not False,
                    was_reviewed=row.supported is not None,
                )
            )
    return found


def insert_reviews(connection: Connection, run_id: int, reviews: Sequence[Review]) -> None:
    rows = [
        {"alarm_id": each.alarm.alarm_id, "run_id": run_id, "supported": each.is_supported}
        for each in reviews
    ]
    if rows:
        connection.execute(insert(alarm_reviews), rows)
