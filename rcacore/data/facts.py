"""Plain facts about a price, which rest on no model, and how they correct an alarm's change."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import cast

import numpy as np

from rcacore.data.frequency import CADENCES, Frequency
from rcacore.data.growth import Change, Growth
from rcacore.support.arrays import Dates, Floats

_YEAR = np.timedelta64(365, "D")
# A holiday weekend.
_LEAST_LEEWAY_DAYS = 4
# A change on a year before, and a fall from a recent peak, that any reader would call a move.
_PLAIN_YEAR, _PLAIN_FALL = 0.005, 0.05
_RECENT_PEAK = timedelta(days=366)


@dataclass(frozen=True)
class PriceFacts:
    """A price beside its past, as shares. `on_a_year` is None without a value a year before."""

    on_a_year: float | None
    below_peak: float
    peak_date: date


def change_on_a_year(dates: Dates, values: Floats, frequency: Frequency) -> float | None:
    """The newest value's change on that of a year before, as a share. None without one."""
    gaps = np.abs((dates - (dates[-1] - _YEAR)).astype(np.float64))
    leeway = max(CADENCES[frequency].longest_step_days // 2, _LEAST_LEEWAY_DAYS)
    then = int(gaps.argmin())
    return float(values[-1]) / float(values[then]) - 1 if gaps[then] <= leeway else None


def gather_facts(dates: Dates, values: Floats, frequency: Frequency) -> PriceFacts:
    peak = len(values) - 1 - int(values[::-1].argmax())
    return PriceFacts(
        change_on_a_year(dates, values, frequency),
        1 - float(values[-1] / values[peak]),
        cast(date, dates.item(peak)),
    )


def heed_facts(
    change: Change, before: Growth, after: Growth, facts: PriceFacts, break_date: date
) -> Change:
    """The change, unless it has a rise or a fall going on that the facts show to be over."""
    if change not in ("slowed", "sped_up"):
        return change
    old, on_a_year = np.sign(before.rate), facts.on_a_year or 0.0
    has_left_its_peak = (
        facts.below_peak >= _PLAIN_FALL and facts.peak_date >= break_date - _RECENT_PEAK
    )
    if old * on_a_year > -_PLAIN_YEAR and not (old > 0 and has_left_its_peak):
        return change
    return "reversed" if old * after.rate < old * before.rate else "started"
