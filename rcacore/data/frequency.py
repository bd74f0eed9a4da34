"""How often a series is observed."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from rcacore.support.arrays import Dates, median

Frequency = Literal["daily", "business-daily", "weekly", "monthly", "quarterly"]

# Frequency is read from this many leading dates only, so that later data cannot change it.
# Nothing is judged before there are as many.
LEADING_DATES = 8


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
}


def infer_frequency(dates: Dates | pd.DatetimeIndex) -> Frequency:
    """The frequency nearest to the usual gap between the first few of these sorted dates."""
    leading = np.asarray(dates[:LEADING_DATES], "datetime64[D]")
    if len(leading) < 2:
        return "daily"
    gap_days = median((leading[1:] - leading[:-1]).astype(np.float64))
    if gap_days > 60:
        return "quarterly"
    if gap_days > 20:
        return "monthly"
    if gap_days > 4:
        return "weekly"
    spans_a_weekend = leading[-1] - leading[0] >= np.timedelta64(7, "D")
    on_weekdays_only = np.is_busday(leading).all()
    return "business-daily" if spans_a_weekend and on_weekdays_only else "daily"
