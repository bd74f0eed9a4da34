"""How high a series stands beside its own past, and how far a rise has come."""

import math
from dataclasses import dataclass
from datetime import date
from typing import cast

import numpy as np

from rcacore.data.facts import change_on_a_year
from rcacore.data.frequency import CADENCES
from rcacore.data.transforms import is_count_like, trailing_mean
from rcacore.options import Settings
from rcacore.support.arrays import Dates, Floats, day_number
from rcacore.support.compiled import compiled

QUADRUPLE = 4
# A move is usually called within this long of its start.
_CALLED_WITHIN_DAYS = 14


@dataclass(frozen=True)
class Height:
    """The newest level and the record. Each date is the last on which the level was so.

    `last_higher` and `last_lower` are None if it never was. A price has its change `on_a_year`
    before, as a share, once it is that old.
    """

    newest_date: date
    now: float
    peak: float
    peak_date: date
    last_higher: date | None
    last_lower: date | None
    on_a_year: float | None = None


@dataclass(frozen=True)
class Milestones:
    """How often a rise has quadrupled, and whether it has passed a record that stood above it."""

    quadruplings: int = 0
    has_passed_record: bool = False


class Levels:
    """A series without its weekday pattern: daily counts are the mean of their latest week."""

    def __init__(self, dates: Dates, values: Floats, settings: Settings) -> None:
        week = CADENCES[settings.frequency].per_week if is_count_like(settings.kind) else 1
        self._dates, self._levels = dates[week - 1 :], trailing_mean(values, week)[week - 1 :]
        self._has_ratios, self._settings = settings.kind != "level", settings

    def height(self) -> Height | None:
        """How high the series stands. None until there is a past to compare with."""
        levels = self._levels
        if len(levels) < 2:
            return None
        peak, higher, lower = _last_places(levels)
        return Height(
            self._day(-1),
            float(levels[-1]),
            float(levels[peak]),
            self._day(peak),
            self._day(higher) if higher >= 0 else None,
            self._day(lower) if lower >= 0 else None,
            change_on_a_year(self._dates, levels, self._settings.frequency)
            if self._settings.kind == "price"
            else None,
        )

    def days_to_double(self, since: date, *, is_rising: bool) -> int | None:
        """In how many days it last doubled, or halved, if it has in the trend called on that date.

        A fact, where a time worked out from the pace now would mostly be too short.
        """
        first = int(
            self._dates.view(np.int64).searchsorted(day_number(since) - _CALLED_WITHIN_DAYS)
        )
        levels = self._levels[first:]
        if not len(levels):
            return None
        is_apart = 2 * levels <= levels[-1] if is_rising else levels >= 2 * levels[-1]
        (found,) = np.nonzero(is_apart & (levels != levels[-1]))
        return (self._day(-1) - self._day(first + found[-1])).days if len(found) else None

    def milestones(self, since: date) -> Milestones:
        """What the rise that was called on that date has reached."""
        called = int(self._dates.view(np.int64).searchsorted(day_number(since), "right"))
        if not called:
            return Milestones()
        base, now = float(self._levels[called - 1]), float(self._levels[-1])
        has_grown = self._has_ratios and 0 < base < now
        # In base 2, where a power of four is exact.
        quadruplings = int(math.log2(now / base) / math.log2(QUADRUPLE)) if has_grown else 0
        return Milestones(quadruplings, bool(base < self._levels[:called].max() < now))

    def _day(self, index: int) -> date:
        return cast(date, self._dates.item(index))


@compiled
def _last_places(levels: Floats) -> tuple[int, int, int]:
    """Where the level was last at its peak, above its newest, and below that. -1 is never."""
    peak, highest, higher, lower, newest = 0, levels[0], -1, -1, levels[-1]
    for row, level in enumerate(levels):
        if level >= highest:
            peak, highest = row, level
        higher, lower = row if level > newest else higher, row if level < newest else lower
    return peak, higher, lower
