"""A series' late reports: their correction, and what its readers are told of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from rcacore import Alarm
from rcacore.data.frequency import CADENCES
from rcacore.data.transforms import is_count_like
from rcacore.nowcast.delay import learn_delay, size_of_a_case
from rcacore.nowcast.expected import Nowcast, expect_counts
from rcacore.options import Settings
from rcawatch.tasks.store.observations import Snapshot
from rcawatch.tasks.store.records import TrendFields
from rcawatch.tasks.wording.lateness import (
    COULD_BE_LATE,
    UNCORRECTED,
    describe_delay,
    describe_doubt,
)

# A fall rests on the newest values if it was found within this long of them, or this many.
_NEWEST_DAYS, _NEWEST_VALUES = 14, 2


@dataclass(frozen=True, eq=False)
class Lateness:
    """How late a series is, in words, and its correction if it has one.

    Where late reports are not allowed for, a fall found after `doubtful_after` gets a caveat,
    which gives the `cause`.
    """

    words: str | None = None
    nowcast: Nowcast | None = None
    cause: str = ""
    doubtful_after: date = date.max

    def caveat_on(self, alarm: Alarm) -> str | None:
        is_doubtful = alarm.direction == "down" and alarm.alarm_date > self.doubtful_after
        return describe_doubt(self.cause, is_fall=alarm.growth_after < 0) if is_doubtful else None

    def caveat_now(self, trend: TrendFields, alarms: Sequence[Alarm]) -> str | None:
        """For the series as it stands, given its new alarms."""
        if trend["trend"] == "falling" and (trend["trend_since"] or date.min) > self.doubtful_after:
            return describe_doubt(self.cause, is_fall=True)
        return self.caveat_on(alarms[-1]) if alarms else None


def assess_lateness(snapshot: Snapshot, settings: Settings, *, is_corrected: bool) -> Lateness:
    known, cadence = snapshot.newest, CADENCES[settings.frequency]
    if not is_count_like(settings.kind) or known.last_date is None:
        return Lateness()
    unit = size_of_a_case(known.values, settings.kind)
    delay = learn_delay(snapshot.revisions, known.dates, known.values, unit)
    words = describe_delay(delay, settings.frequency)
    nowcast = None
    if is_corrected:
        nowcast = expect_counts(delay, known.dates, known.values, cadence.per_week, unit)
    if delay.is_known and (is_corrected or not words):
        return Lateness(words, nowcast)
    newest = timedelta(days=max(_NEWEST_DAYS, _NEWEST_VALUES * cadence.longest_step_days))
    cause = UNCORRECTED if delay.is_known else COULD_BE_LATE
    return Lateness(words, nowcast, cause, max(known.last_date, date.min + newest) - newest)
