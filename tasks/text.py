"""Wording shared by the email, the report and the terminal."""

import math
import re

from rcacore.frequency import Frequency
from rcacore.transforms import Kind

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+")
_DAYS_IN = {"week": 7.0, "year": 365.25}
# Past a hundredfold, a percentage is unreadable and exp() can overflow.
_LARGEST_LOG_GROWTH = math.log(100)


def one_line(text: str) -> str:
    """Users' text without line breaks or terminal escapes."""
    return _CONTROL_CHARACTERS.sub(" ", text)


def count_of(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 or noun.endswith("s") else "s")


def describe_growth(daily_growth: float, kind: Kind, frequency: Frequency) -> str:
    """A daily change of the transformed series, in the units that its readers use."""
    period = "year" if frequency in ("monthly", "quarterly") else "week"
    change = daily_growth * _DAYS_IN[period]
    if kind == "level":
        return f"{change:+.3g} a {period}"
    if change > _LARGEST_LOG_GROWTH:
        return f"over 100-fold a {period}"
    share = math.expm1(change)
    return f"{share:+.{1 if abs(share) < 0.1 else 0}%} a {period}"
