"""How often a series is observed."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
import pandas as pd

from rcacore.support.arrays import Dates, median

Frequency = Literal["daily", "business-daily", "weekly", "monthly", "quarterly", "annual"]

# Frequency is read from this many leading dates, and nothing is judged before there are as many.
LEADING_DATES = 8
# A series has changed its frequency once most of this many of its newest gaps say so.
_RECENT_GAPS = 29
# The longest gaps, in days, that are daily, weekly, monthly and quarterly.
_LONGEST_GAPS = (4, 20, 60, 270)


@dataclass(frozen=True)
class Cadence:
    """The step between a series' dates.

    `per_week` is how many observations make a week, and at least one.
    """

    step: pd.offsets.BaseOffset
    longest_step_days: int
    per_week: int
    per_year: int

    @property
    def round_days(self) -> int:
        """The days that `per_week` observations cover: a week, or one longer step."""
        return max(7, self.longest_step_days)


CADENCES: dict[Frequency, Cadence] = {
    "daily": Cadence(pd.offsets.Day(), 1, 7, 365),
    "business-daily": Cadence(pd.offsets.BusinessDay(), 4, 5, 261),
    "weekly": Cadence(pd.offsets.Week(), 7, 1, 52),
    "monthly": Cadence(pd.DateOffset(months=1), 31, 1, 12),
    "quarterly": Cadence(pd.DateOffset(months=3), 92, 1, 4),
    "annual": Cadence(pd.DateOffset(years=1), 366, 1, 1),
}


def infer_frequency(dates: Dates | pd.DatetimeIndex) -> Frequency:
    """The frequency nearest to the usual gap between the first few of these sorted dates."""
    return _frequency_of(np.asarray(dates[:LEADING_DATES], "datetime64[D]").tobytes())


# Asked several times of each series, and the series of one file mostly start alike.
@lru_cache(maxsize=256)
def _frequency_of(packed_dates: bytes) -> Frequency:
    leading = np.frombuffer(packed_dates, "datetime64[D]")
    if len(leading) < 2:
        return "daily"
    if rank := bisect_left(_LONGEST_GAPS, _usual_gap(packed_dates)):
        slower: tuple[Frequency, ...] = ("weekly", "monthly", "quarterly", "annual")
        return slower[rank - 1]
    spans_a_weekend = leading[-1] - leading[0] >= np.timedelta64(7, "D")
    on_weekdays_only = np.is_busday(leading).all()
    return "business-daily" if spans_a_weekend and on_weekdays_only else "daily"


@lru_cache(maxsize=256)
def _usual_gap(packed_dates: bytes) -> float:
    return median(np.diff(np.frombuffer(packed_dates, np.int64)).astype(np.float64))


def start_of_frequency(dates: Dates) -> int:
    """The position from which a series has had its present frequency; 0 unless that changed."""
    days = dates.view(np.int64)
    if len(days) <= LEADING_DATES:
        return 0
    old, new = (
        bisect_left(_LONGEST_GAPS, _usual_gap(each.tobytes()))
        for each in (days[:LEADING_DATES], days[-_RECENT_GAPS - 1 :])
    )
    if old == new:
        return 0
    is_new = np.searchsorted(_LONGEST_GAPS, np.diff(days)) == new
    # Where the gaps before most outnumber those of the new frequency.
    start = int(np.append(0, np.cumsum(np.where(is_new, -1, 1)))[::-1].argmax())
    start = len(days) - 1 - start
    return start if len(days) - start >= LEADING_DATES else 0


def slow_step_days(dates: Dates) -> int | None:
    """The usual gap, if it is well beyond its frequency's: a fortnight, or half a year."""
    if len(dates) < 3:
        return None
    gap, frequency = _usual_gap(dates[-LEADING_DATES:].tobytes()), infer_frequency(dates)
    is_slow = gap > 1.5 * CADENCES[frequency].longest_step_days
    return round(gap) if is_slow and frequency in ("weekly", "quarterly", "annual") else None
