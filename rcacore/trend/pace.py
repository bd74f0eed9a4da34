"""Growth in words, in the units that each kind's readers use, claiming no more than it can."""

import math

from rcacore.data.frequency import Frequency
from rcacore.data.growth import Growth
from rcacore.data.transforms import Kind, is_count_like

DAYS_IN = {"week": 7.0, "month": 365.25 / 12, "quarter": 365.25 / 4, "year": 365.25}
# Past a hundredfold, a percentage is unreadable and exp() can overflow.
_LARGEST_LOG_GROWTH = math.log(100)
# A doubling time is given only if its interval ends within this factor of it.
_WIDEST_DOUBLING = 3
# The daily rate that doubles in a year.
_SLOWEST_DOUBLING = math.log(2) / DAYS_IN["year"]


def pace_period(kind: Kind, frequency: Frequency) -> str:
    slow = {"monthly": "month", "quarterly": "quarter", "annual": "year"}.get(frequency)
    if is_count_like(kind):
        return slow or "week"
    return "year" if slow or kind == "price" else "week"


def describe_pace(growth: Growth, kind: Kind, frequency: Frequency) -> tuple[str, str]:
    """The change over a period, and the ends of its interval.

    >>> describe_pace(Growth(0.03, -0.01, 0.07), "counts", "daily")
    ('+23% a week', '-7% to +63%')
    """
    period = pace_period(kind, frequency)
    rates = growth.rate, growth.low, growth.high
    rate, low, high = (describe_move(each * DAYS_IN[period], kind) for each in rates)
    return f"{rate} a {period}", f"{low} to {high}"


def describe_move(move: float, kind: Kind) -> str:
    """A change in the modelled series: a percentage for counts and prices."""
    if kind == "level":
        return f"{_two_digits(move):+g}"
    if move > _LARGEST_LOG_GROWTH:
        return "over 100-fold"
    percent = 100 * math.expm1(move)
    digits = 1 if kind == "price" and abs(percent) < 10 else 0
    return f"{percent:+,.{digits}f}%" if round(percent, digits) else "0%"


def describe_doubling(growth: Growth, kind: Kind) -> str | None:
    """The time that counts take to double or halve, or None if the data cannot tell it.

    >>> describe_doubling(Growth(0.1, 0.06, 0.14), "counts")
    'doubling every 7 days (5 to 12)'
    >>> describe_doubling(Growth(0.03, 0.001, 0.06), "counts")
    """
    rate, (slowest, fastest) = abs(growth.rate), sorted(map(abs, (growth.low, growth.high)))
    is_known = growth.is_clear and _WIDEST_DOUBLING * slowest >= rate >= _SLOWEST_DOUBLING
    if not (is_count_like(kind) and is_known):
        return None
    way = "doubling" if growth.rate > 0 else "halving"
    return f"{way} every {_days(rate)} days ({_days(fastest)} to {_days(slowest)})"


def _days(rate: float) -> str:
    days = math.log(2) / rate
    return f"{_two_digits(days) if days >= 10 or days < 2 else round(days):g}"


def _two_digits(number: float) -> float:
    return float(f"{number:.2g}")
