"""Find an epidemic's peaks and troughs with hindsight, and match alarms to them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from rcacore.cycle.alarm import Alarm
from rcacore.data.dated import dates_of
from rcacore.data.frequency import infer_frequency
from rcacore.paper.detectors import Direction
from rcacore.scoring.hindsight import LOG_SWING, turning_points

_EARLIEST_DELAY_DAYS = -14


@dataclass(frozen=True)
class _Rules:
    mean_of: int
    latest_delay_days: int
    warm_up_days: int


_RULES = {"daily": _Rules(7, 21, 42), "weekly": _Rules(3, 35, 84)}


def delays_of_turns(counts: pd.Series, alarms: Sequence[Alarm]) -> list[int | None]:
    """For each turn, the days until the first alarm that matches it, or None if none does."""
    dates = dates_of(counts)
    rules = _RULES[infer_frequency(dates)]
    scored_after = dates[0].date() + timedelta(days=rules.warm_up_days)
    delays: list[int | None] = []
    for day, direction in _turns(counts, rules.mean_of):
        if day > scored_after:
            gaps = ((each.alarm_date - day).days for each in alarms if each.direction == direction)
            timely = [gap for gap in gaps if _EARLIEST_DELAY_DAYS <= gap <= rules.latest_delay_days]
            delays.append(min(timely, default=None))
    return delays


def _turns(counts: pd.Series, mean_of: int) -> list[tuple[date, Direction]]:
    smoothed = counts.rolling(mean_of, center=True).mean().dropna()
    found = turning_points(np.log(np.maximum(smoothed.to_numpy(), 1)), LOG_SWING)
    days = dates_of(smoothed)
    return [(days[at].date(), "up" if number % 2 else "down") for number, at in enumerate(found)]
