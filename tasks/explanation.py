"""An alarm in plain words, claiming no more than its intervals allow."""

import math

from rcacore.alarm import Alarm
from rcacore.growth import Growth
from rcacore.settings import Settings
from rcawatch.tasks.store.views import Record
from rcawatch.tasks.text import count_of

_DAYS_IN = {"week": 7.0, "year": 365.25}
# Up to this many days after the break, a pace is marked as an early estimate.
_EARLY_DAYS = 7
# A price's move over fewer days would be absurd as a yearly rate.
_FEWEST_DAYS_FOR_A_YEARLY_RATE = 28
# The daily rate that doubles in 1,000 days.
_SLOWEST_TOLD = math.log(2) / 1000
# Past a hundredfold, a percentage is unreadable and exp() can overflow.
_LARGEST_LOG_GROWTH = math.log(100)


def alarm_record(alarm: Alarm, settings: Settings) -> Record:
    """Its fields, with its `summary`, its paces, and an `explanation` that adds the intervals."""
    before = Growth(alarm.growth_before, alarm.growth_before_low, alarm.growth_before_high)
    after = Growth(alarm.growth_after, alarm.growth_after_low, alarm.growth_after_high)
    days = (alarm.alarm_date - alarm.break_date).days
    pace_before, interval_before = describe_growth(before, settings)
    if settings.kind == "price" and days < _FEWEST_DAYS_FOR_A_YEARLY_RATE:
        move = _percent(after.rate * days)
        pace_after = f"{move} in {count_of(days, 'day')}"
        since = f"{move} in all, too soon for a yearly rate"
    else:
        pace_after, interval_after = describe_growth(after, settings)
        caution = ", an early estimate" if days <= _EARLY_DAYS else ""
        since, pace_after = f"{pace_after} ({interval_after}){caution}", pace_after + caution
    smoothing = (
        f" These are for the mean of {settings.smooth} values, which lags."
        if settings.smooth > 1
        else ""
    )
    change = _change(alarm)
    return vars(alarm) | {
        "summary": change.rstrip(","),
        "pace_before": pace_before,
        "pace_after": pace_after,
        "explanation": (
            f"{change} after {alarm.break_date}. Before: {pace_before} ({interval_before}). "
            f"In the {_duration(days)} since: {since}.{smoothing}"
        ),
    }


def describe_growth(growth: Growth, settings: Settings) -> tuple[str, str]:
    """The pace and its interval, in the units that this kind's readers use."""
    rates = growth.rate, growth.low, growth.high
    if settings.kind == "counts":
        return _doubling(growth)
    if settings.kind == "price":
        period = "year"
        rate, low, high = (_percent(each * _DAYS_IN[period]) for each in rates)
    else:
        period = "year" if settings.frequency in ("monthly", "quarterly") else "week"
        rate, low, high = (f"{_two_digits(each * _DAYS_IN[period]):+g}" for each in rates)
    return f"{rate} a {period}", f"95% interval {low} to {high}"


def _change(alarm: Alarm) -> str:
    old, new = (
        "rise" if rate > 0 else "fall" for rate in (alarm.growth_before, alarm.growth_after)
    )
    return {
        "started": f"A {new} started",
        "sped_up": f"The {old} sped up",
        "slowed": f"The {old} slowed" + ("" if old == new else ", and may have reversed,"),
        "reversed": f"The {old} reversed into a {new}",
    }[alarm.change]


def _duration(days: int) -> str:
    months = round(12 * days / _DAYS_IN["year"])
    return count_of(months, "month") if months >= 3 else count_of(days, "day")


def _doubling(growth: Growth) -> tuple[str, str]:
    pace = f"{'doubling' if growth.rate > 0 else 'halving'} every {_days(growth.rate)} days"
    if not growth.is_clear:
        pace = "flat" if abs(growth.rate) < _SLOWEST_TOLD else pace
        return "no clear trend", (
            f"best estimate {pace}; 95% interval from halving every "
            f"{_days(growth.low)} to doubling every {_days(growth.high)}"
        )
    slowest, fastest = sorted((growth.low, growth.high), key=abs)
    return pace, f"95% interval {_days(fastest)} to {_days(slowest)}"


def _days(rate: float) -> str:
    """The time to double or halve."""
    if abs(rate) < _SLOWEST_TOLD:
        return "1,000 or more"
    days = math.log(2) / abs(rate)
    return f"{_two_digits(days) if days >= 10 or days < 2 else round(days):g}"


def _percent(log_growth: float) -> str:
    if log_growth > _LARGEST_LOG_GROWTH:
        return "over 100-fold"
    share = math.expm1(log_growth)
    return f"{share:+.{1 if abs(share) < 0.1 else 0}%}"


def _two_digits(number: float) -> float:
    return float(f"{number:.2g}")
