"""Turn the test's chances into a trend for each date, and list its changes.

The trend on a date depends only on the values up to it, and on the trend before. So resuming each
day from a `Bookmark` gives the same changes as one pass over the whole history.
"""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal, cast

import numpy as np

from rcacore.data.completeness import Completeness
from rcacore.data.growth import INTERVAL_REACH, Growth
from rcacore.models.counts.meter import Meter
from rcacore.options import DIALS, Settings
from rcacore.support.arrays import Bools, Dates, Floats, Indexes, day_number
from rcacore.support.compiled import compiled
from rcacore.trend.readings import take_readings
from rcacore.trend.regimes import weigh_regimes

Way = Literal["rising", "falling", "unclear"]

# A call is withdrawn if revised data never makes it likelier than not.
_SUPPORT_CHANCE = 0.5
_RISING, _FALLING, _UNCLEAR, _NOT_YET = range(4)
WAYS: tuple[Way | None, ...] = ("rising", "falling", "unclear", None)


@dataclass(frozen=True)
class Trend:
    """Which way a series is going on `date`, and how fast.

    `growth` is the change a day, with its 95% interval. For counts and prices it is a log rate.
    """

    date: date
    trend: Way
    growth: float
    growth_low: float
    growth_high: float

    @property
    def pace(self) -> Growth:
        return Growth(self.growth, self.growth_low, self.growth_high)


@dataclass(frozen=True)
class Bookmark:
    """The last change of trend, and the newest date judged. All None before the first."""

    trend: Way | None = None
    since: date | None = None
    through: date | None = None


@dataclass(frozen=True, eq=False)
class Course:
    """The trend on each date that was looked at, its changes, and where to resume.

    `codes` index `WAYS`. `margin` is half the width of the growth's interval.
    """

    dates: Dates = field(repr=False)
    codes: Indexes = field(repr=False)
    growth: Floats = field(repr=False)
    margin: Floats = field(repr=False)
    changes: tuple[Trend, ...]
    bookmark: Bookmark

    @property
    def now(self) -> Trend | None:
        """The trend on the newest date. None if that cannot be judged."""
        if not len(self.dates) or self.codes[-1] == _NOT_YET:
            return None
        return _trends(self.dates, self.codes, self.growth, self.margin, slice(-1, None))[0]


def follow_trend(
    dates: Dates,
    values: Floats,
    settings: Settings,
    after: Bookmark,
    completeness: Completeness | None = None,
    meter: Meter | None = None,
) -> Course:
    """The trend of a series itself, which no covariate enters, on the dates since `after`.

    With no new date, the newest is judged again, since its values may have been revised.
    """
    days = dates.view(np.int64).astype(np.float64)
    judged = int(days.searchsorted(day_number(after.through) + 1.0)) if after.through else 0
    first = min(judged, max(len(days) - 1, 0))
    known = completeness and completeness.on(dates, values)
    readings = take_readings(days, values, settings, first, known, meter)
    beliefs = weigh_regimes(days, readings, first)
    is_known = np.isfinite(beliefs.error)
    can_judge = readings.can_judge[first:] & is_known

    before = WAYS.index(after.trend)
    needed = DIALS[settings.sensitivity].call_chance
    is_report = known.covers[first:] > 0 if known else np.ones(len(can_judge), np.bool_)
    codes = _call(
        beliefs.rising, beliefs.falling, beliefs.growth, can_judge, is_report, before, needed
    )
    dates, margin = dates[first:], INTERVAL_REACH * beliefs.error
    # A series that has stopped varying has no estimate, and does not move.
    growth, margin = np.where(is_known, beliefs.growth, 0.0), np.where(is_known, margin, 0.0)
    (turns,) = (codes != np.concatenate([[before], codes[:-1]])).nonzero()
    changes = _trends(dates, codes, growth, margin, turns) if len(turns) else ()

    trend, since = (changes[-1].trend, changes[-1].date) if changes else (after.trend, after.since)
    through = cast(date, dates.item(-1)) if trend and len(dates) else after.through
    shown = np.where(can_judge, codes, _NOT_YET)
    return Course(dates, shown, growth, margin, changes, Bookmark(trend, since, through))


def supports_call(
    dates: Dates,
    values: Floats,
    settings: Settings,
    call: Bookmark,
    completeness: Completeness | None = None,
) -> bool:
    """Whether these values, since revised, still bear out a call on any date from its own on."""
    days = dates.astype(np.float64)
    first = int(days.searchsorted(day_number(call.since or date.min)))
    if first == len(days):
        return False
    late = completeness and completeness.on(dates, values)
    beliefs = weigh_regimes(days, take_readings(days, values, settings, first, late), first)
    chances = beliefs.rising if call.trend == "rising" else beliefs.falling
    return bool((chances > _SUPPORT_CHANCE).any())


def _trends(
    dates: Dates, codes: Indexes, growth: Floats, margin: Floats, at: Indexes | slice
) -> tuple[Trend, ...]:
    rows = zip(*(each[at].tolist() for each in (dates, codes, growth, margin)), strict=True)
    return tuple(
        Trend(day, cast(Way, WAYS[code]), rate, rate - reach, rate + reach)
        for day, code, rate, reach in rows
    )


@compiled
def _call(
    rising: Floats,
    falling: Floats,
    growth: Floats,
    can_judge: Bools,
    is_report: Bools,
    code: int,
    needed: float,
) -> Indexes:
    """Call each date's trend from the chances.

    `code` is the trend before. A direction is called at the `needed` chance, and stands while it is
    likelier than flat and its opposite, and the growth agrees. It ends where none is judged.
    """
    codes = np.empty(len(rising), np.intp)
    for row in range(len(rising)):
        is_up = growth[row] > 0
        way = _RISING if is_up else _FALLING
        own, other = (rising[row], falling[row]) if is_up else (falling[row], rising[row])
        if not is_report[row]:
            pass  # Nothing new was known on this date.
        elif not can_judge[row]:
            code = _NOT_YET if code == _NOT_YET else _UNCLEAR
        elif own > needed or (code == way and own > max(other, 1 - own - other)):
            code = way
        else:
            code = _UNCLEAR
        codes[row] = code
    return codes
